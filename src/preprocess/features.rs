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

/// The starts of the `__builtin_` names that only other compilers have.
const FOREIGN_BUILTINS: &str = "addc align_ allow_ arm_ assume_separate available bit_cast bitreverse \
    c23_ clzg counted_by ctzg debugtrap dump_struct elementwise_ is_ memcpy_inline memset_inline \
    nondeterministic nontemporal_ operator_ popcountg preserve_ readcyclecounter reduce_ rotate stdc_ subc \
    unpredictable verbose_trap";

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

pub fn has_builtin(operand: &[Token]) -> bool {
    let [name] = operand else { return false };
    match name.text.strip_prefix("__builtin_") {
        Some("assume") => false,
        Some(rest) => !FOREIGN_BUILTINS.split(' ').any(|start| rest.starts_with(start)),
        None => name.text.starts_with("__atomic_") || name.text.starts_with("__sync_"),
    }
}
