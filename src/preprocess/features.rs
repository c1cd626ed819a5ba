//! Answers `__has_attribute` and `__has_builtin` as GCC does.

use super::Token;

const STANDARD_ATTRIBUTES: [(&str, i64); 4] =
    [("deprecated", 201904), ("fallthrough", 201904), ("maybe_unused", 201904), ("nodiscard", 202003)];

const GNU_ATTRIBUTES: &str = "access alias aligned alloc_align alloc_size always_inline artificial \
    assume_aligned cleanup cold common const constructor copy deprecated designated_init destructor error \
    externally_visible fallthrough flatten format format_arg gcc_struct gnu_inline hot ifunc leaf malloc \
    may_alias mode ms_abi ms_struct naked no_address_safety_analysis no_icf no_instrument_function \
    no_profile_instrument_function no_reorder no_sanitize no_sanitize_address no_sanitize_coverage \
    no_sanitize_thread no_sanitize_undefined no_split_stack no_stack_protector noclone nocommon noinit \
    noinline noipa nonnull nonstring noplt noreturn nothrow optimize packed patchable_function_entry pure \
    regparm retain returns_nonnull returns_twice scalar_storage_order section sentinel simd stack_protect \
    symver sysv_abi target target_clones tls_model transparent_union unavailable uninitialized unused used \
    vector_size visibility warn_if_not_aligned warn_unused_result warning weak weakref zero_call_used_regs";

/// The `__builtin_` functions that programs test for. Denying another only selects portable code.
const BUILTINS: &str = "\
    __clear_cache abort abs add_overflow add_overflow_p alloca alloca_with_align assume_aligned bswap128 \
    bswap16 bswap32 bswap64 calloc choose_expr classify_type clear_padding clrsb clrsbl clrsbll clz clzl \
    clzll constant_p convertvector copysign cpu_init cpu_is cpu_supports ctz ctzl ctzll \
    dynamic_object_size expect expect_with_probability extract_return_addr fabs ffs ffsl ffsll \
    fpclassify frame_address free has_attribute huge_val ia32_pause inf isfinite isinf isinf_sign isnan \
    malloc memchr memcmp memcpy memmove mempcpy memset mul_overflow mul_overflow_p nan object_size \
    offsetof parity parityl parityll popcount popcountl popcountll prefetch realloc return_address \
    sadd_overflow saddl_overflow saddll_overflow shuffle shufflevector signbit smul_overflow \
    smull_overflow smulll_overflow speculation_safe_value sqrt ssub_overflow ssubl_overflow \
    ssubll_overflow strchr strcmp strcpy strdup strlen strncmp strncpy sub_overflow sub_overflow_p trap \
    types_compatible_p uadd_overflow uaddl_overflow uaddll_overflow umul_overflow umull_overflow \
    umulll_overflow unreachable usub_overflow usubl_overflow usubll_overflow va_arg_pack va_arg_pack_len \
    va_copy va_end va_start";

/// The value of a test for `name` or `gnu::name`. `bare_gnu` admits GNU's attributes without the prefix.
pub fn attribute(operand: &[Token], bare_gnu: bool) -> i64 {
    let word = |token: &Token| token.text.as_str().trim_matches('_');
    let is_gnu = |name| GNU_ATTRIBUTES.split(' ').any(|known| known == name);
    match operand {
        [name] => match STANDARD_ATTRIBUTES.iter().find(|(known, _)| *known == word(name)) {
            Some(&(_, version)) => version,
            None => (bare_gnu && is_gnu(word(name))).into(),
        },
        [vendor, _, _, name] => (word(vendor) == "gnu" && is_gnu(word(name))).into(),
        _ => 0,
    }
}

/// Whether a macro such as `HAVE_FUNC_ATTRIBUTE_NORETURN` or `HAVE___BUILTIN_EXPECT` names a feature.
pub fn is_had(name: &str) -> bool {
    let Some(feature) = name.strip_prefix("HAVE_").map(str::to_ascii_lowercase) else { return false };
    let is_among = |list: &str, word: &str| list.split(' ').any(|known| known == word.trim_matches('_'));
    match (feature.split_once("attribute"), feature.split_once("builtin_")) {
        (Some((_, attribute)), _) => attribute == "__" || is_among(GNU_ATTRIBUTES, attribute),
        (_, builtin) => builtin.is_some_and(|(_, builtin)| is_among(BUILTINS, builtin)),
    }
}

pub fn has_builtin(operand: &[Token]) -> bool {
    let [name] = operand else { return false };
    match name.text.strip_prefix("__builtin_") {
        Some(rest) => BUILTINS.split(' ').any(|known| known == rest),
        None => name.text.starts_with("__atomic_") || name.text.starts_with("__sync_"),
    }
}
