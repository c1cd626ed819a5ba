//! The macros that say which 32-bit Arm processor is meant.

use super::{Family, Macros, System, Target};
use crate::workspace::words::is_among;

/// Each architecture as `__ARM_ARCH_…__` spells it, and its processors.
const ARCHITECTURES: [(&str, &str); 13] = [
    ("6M", "cortex-m0* cortex-m1 sc000"),
    ("8M_BASE", "cortex-m23"),
    ("8M_MAIN", "cortex-m33* cortex-m35p star-mc1"),
    ("8_1M_MAIN", "cortex-m52 cortex-m55 cortex-m85"),
    ("7M", "cortex-m3 sc300"),
    ("7EM", "cortex-m4* cortex-m7*"),
    ("8R", "cortex-r52*"),
    ("7R", "cortex-r*"),
    ("7A", "cortex-a5 cortex-a7 cortex-a8 cortex-a9 cortex-a12 cortex-a15 cortex-a17"),
    ("8A", "cortex-a*"),
    ("6", "arm11*"),
    ("5TE", "arm926* arm946* arm966* arm10* xscale"),
    ("4T", "arm7* arm9*"),
];

impl Target<'_> {
    fn arm_architecture(&self) -> String {
        let base = |start| self.invocation.value(start)?.split('+').next();
        let of_processor =
            |name| ARCHITECTURES.iter().find(|(_, names)| is_among(name, names)).map(|it| it.0);
        let of_triple =
            self.triple.and_then(|triple| triple.split('-').next()?.split_once('v')).map(|it| it.1);
        let named = base("-mcpu=").and_then(of_processor).or(base("-march=armv")).or(of_triple);
        let is_new =
            self.machine.system != System::Bare && self.triple.is_none_or(|it| !it.ends_with("gnueabi"));
        match named
            .unwrap_or(if is_new { "7A" } else { "4T" })
            .replace('-', "")
            .replace('.', "_")
            .to_uppercase()
        {
            name if is_among(&name, "7 7L 7VE") => "7A".into(),
            name if name == "6SM" => "6M".into(),
            name => name,
        }
    }

    pub(super) fn arm_macros(&self, macros: &mut Macros) {
        let architecture = self.arm_architecture();
        let version = architecture.chars().next().and_then(|digit| digit.to_digit(10)).unwrap_or(7);
        let profile = architecture.chars().find(|letter| "MRA".contains(*letter));
        let is_baseline = version < 7 || architecture == "8M_BASE";
        let is_thumb = profile == Some('M')
            || self.invocation.has("-mthumb")
            || self.triple.is_some_and(|triple| triple.starts_with("thumb"));
        macros.define("__ARM_ARCH", version);
        macros.flags(&format!(
            "__ARM_ARCH_{architecture}__ __arm__ __ARMEL__ __ARM_EABI__ __ARM_32BIT_STATE __VFP_FP__"
        ));
        macros.define("__ARM_ARCH_ISA_THUMB", if is_baseline { 1 } else { 2 });
        macros.flags_if(profile != Some('M'), "__ARM_ARCH_ISA_ARM");
        macros.flags_if(is_thumb, "__thumb__ __THUMBEL__");
        macros.flags_if(is_thumb && !is_baseline, "__thumb2__");
        if let Some(profile) = profile {
            macros.define("__ARM_ARCH_PROFILE", format!("'{profile}'"));
        }
        let lacks_dsp = self.invocation.machine.iter().any(|option| option.contains("+nodsp"));
        let has_dsp = !is_baseline && architecture != "7M" && !lacks_dsp;
        macros.flags_if(
            has_dsp && (version == 7 || self.invocation.value("-mcpu=").is_some()),
            "__ARM_FEATURE_DSP",
        );
        if version == 8 && profile == Some('M') {
            macros.define("__ARM_FEATURE_CMSE", if self.invocation.has("-mcmse") { 3 } else { 1 });
        }

        let is_hard_float = self.triple.is_some_and(|triple| triple.ends_with("hf"));
        let convention =
            self.invocation.value("-mfloat-abi=").unwrap_or(if is_hard_float { "hard" } else { "soft" });
        macros.flags_if(convention == "hard", "__ARM_PCS_VFP");
        macros.flags_if(convention == "soft", "__SOFTFP__");
        if convention != "soft" {
            let is_single =
                self.invocation.value("-mfpu=").map_or(profile == Some('M'), |unit| unit.contains("sp"));
            macros.define("__ARM_FP", if is_single { "0x4" } else { "0xc" });
        }
        match self.invocation.compiler.family {
            Family::Iar => {
                let core = architecture.replace("_BASE", "_BASELINE").replace("_MAIN", "_MAINLINE");
                macros.flags(&format!("__ARM{core}__"));
                macros.define("__CORE__", format!("__ARM{core}__"));
                macros.flags_if(convention != "soft", "__ARMVFP__");
            }
            Family::Armcc => {
                macros.flags(&format!("__TARGET_ARCH_{}", architecture.replace('M', "_M")));
                macros.flags_if(convention != "soft", "__TARGET_FPU_VFP");
            }
            _ => {}
        }
    }
}
