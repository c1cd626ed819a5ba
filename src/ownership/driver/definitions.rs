//! Which of a name's definitions a build would link with a caller.

use smallvec::SmallVec;

use crate::ir::{FuncId, Program, UnitId};
use crate::workspace::{Purpose, Purposes};

/// A name with more likely definitions than this is unknown.
const MAX_DEFINITIONS: usize = 4;

/// Those that are as likely as any. The call is followed if they all do the same job.
///
/// The product links no test's definition, and no program links another's `main`. Of the rest, those in the
/// nearest folder count, as in a project of several programs. So does common code in a folder above, since
/// the nearer one may be another port's; and for a test the product's own, since it may be a stub.
pub fn linked(
    program: &Program,
    purposes: &Purposes,
    unit: UnitId,
    definitions: &[FuncId],
) -> SmallVec<[FuncId; 1]> {
    if definitions.iter().any(|&id| program.unit_id(id) == unit) {
        return definitions.iter().copied().filter(|&id| program.unit_id(id) == unit).collect();
    }
    let is_aside = |unit: UnitId| purposes.of(program.units[unit].file) == Purpose::Aside;
    let has_main =
        |unit| program.functions_named(unit, "main".into()).iter().any(|&id| program.unit_id(id) == unit);
    let is_caller_aside = is_aside(unit);
    let is_possible = |&id: &FuncId| {
        let other = program.unit_id(id);
        (is_caller_aside || !is_aside(other))
            && (definitions.len() == 1 || !has_main(unit) || !has_main(other))
    };
    let possible: SmallVec<[FuncId; 4]> = definitions.iter().copied().filter(is_possible).collect();
    let caller = program.units[unit].file.path();
    let shared =
        |id: FuncId| program.unit(id).file.path().iter().zip(caller).take_while(|(a, b)| a == b).count();
    let nearest = |aside: bool| {
        possible.iter().filter(|&&id| is_aside(program.unit_id(id)) == aside).map(|&id| shared(id)).max()
    };
    let (nearest_product, nearest_aside) = (nearest(false), nearest(true));
    let is_likely = |&id: &FuncId| {
        let is_above = program.unit(id).file.path().parent().is_some_and(|folder| caller.starts_with(folder));
        match is_aside(program.unit_id(id)) {
            true => Some(shared(id)) == nearest_aside && nearest_aside > nearest_product,
            false => Some(shared(id)) == nearest_product || is_above,
        }
    };
    let likely: SmallVec<_> = possible.iter().copied().filter(is_likely).collect();
    if likely.len() > MAX_DEFINITIONS { SmallVec::new() } else { likely }
}
