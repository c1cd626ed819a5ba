//! Sets of byte offsets. Memory is named by these and not by field names, so unions, casts and
//! `container_of` need no rules of their own.

use std::fmt;

/// A number of bytes, and the size of the links that may lie in them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Extent {
    pub bytes: u32,
    pub pointer_size: u32,
}

/// `first`, `first + stride` and so on, up to `last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Offset {
    first: i32,
    last: i32,
    stride: u32,
}

/// As `last`: there is no upper end.
const OPEN: i32 = i32::MAX;
/// As `last`: there is no end on either side, and `first` is less than the stride.
const ENDLESS: i32 = i32::MIN;
/// Offsets beyond this are not told apart.
const FARTHEST: i64 = 1 << 30;
const INFINITY: i64 = 1 << 60;
/// The size of a link wherever a record with links has an `Offset::TEXT`.
pub const TEXT_LINK_SIZE: u32 = 8;

impl Offset {
    pub const ZERO: Self = Self { first: 0, last: 0, stride: 0 };
    pub const ANY: Self = Self { first: 0, last: ENDLESS, stride: 1 };
    /// Somewhere in an array of characters or other numbers. Bytes read or written there are not those of any link.
    pub const TEXT: Self = Self { first: 0, last: ENDLESS, stride: 0 };

    pub fn exact(bytes: i64) -> Self {
        Self::between(bytes, bytes, bytes, 0)
    }

    /// Every whole multiple of `stride`: where pointer arithmetic may lead.
    pub fn multiples(stride: u32) -> Self {
        Self::between(-INFINITY, INFINITY, 0, stride.max(1).into())
    }

    /// The elements of an array that starts at zero.
    pub fn elements(stride: u32, length: Option<u64>) -> Self {
        let stride = i64::from(stride.max(1));
        let length = length.filter(|&length| 0 < length && length < FARTHEST as u64);
        Self::between(0, length.map_or(INFINITY, |length| (length as i64 - 1) * stride), 0, stride)
    }

    /// Where a link that lies within the first `size` bytes may start.
    pub fn links_within(size: Option<Extent>) -> Option<Self> {
        let last = size.map_or(INFINITY, |size| i64::from(size.bytes) - i64::from(size.pointer_size));
        (last >= 0).then(|| Self::between(0, last, 0, 1))
    }

    /// Where a link that shares a byte with the first `size` bytes may start.
    pub fn links_overlapping(size: Option<Extent>) -> Self {
        match size {
            Some(size) if size.bytes == size.pointer_size => Self::ZERO,
            Some(size) if size.bytes < size.pointer_size => {
                Self::between(1 - i64::from(size.pointer_size), i64::from(size.bytes) - 1, 0, 1)
            }
            _ => Self::between(0, size.map_or(INFINITY, |size| i64::from(size.bytes) - 1), 0, 1),
        }
    }

    /// Where a link that shares a byte with the `size` bytes at `start` may start.
    pub fn links_across(start: i64, size: Option<u64>, pointer_size: u32) -> Self {
        let last =
            size.filter(|&size| size < FARTHEST as u64).map_or(INFINITY, |size| start + size as i64 - 1);
        Self::between(start + 1 - i64::from(pointer_size), last, start, 1)
    }

    /// The offsets from `low` to `high` that differ from `member` by a multiple of `stride`.
    /// Each finite end must be one of them.
    fn between(low: i64, high: i64, member: i64, stride: i64) -> Self {
        if low.abs() >= FARTHEST || stride >= FARTHEST {
            let stride = if (1..FARTHEST).contains(&stride) { stride } else { 1 };
            return Self { first: member.rem_euclid(stride) as i32, last: ENDLESS, stride: stride as u32 };
        }
        let last = if high >= FARTHEST { OPEN } else { high as i32 };
        Self { first: low as i32, last, stride: if low == high { 0 } else { stride as u32 } }
    }

    fn low(self) -> i64 {
        if self.last == ENDLESS { -INFINITY } else { self.first.into() }
    }

    fn high(self) -> i64 {
        if matches!(self.last, OPEN | ENDLESS) { INFINITY } else { self.last.into() }
    }

    pub fn as_exact(self) -> Option<i32> {
        (self.first == self.last).then_some(self.first)
    }

    pub fn stride(self) -> u32 {
        self.stride
    }

    /// Whether it starts a whole link or more before zero. From inside an array, that may be a header.
    pub fn steps_back(self) -> bool {
        self.last != ENDLESS && i64::from(self.first) <= -i64::from(TEXT_LINK_SIZE)
    }

    pub fn plus(self, other: Self) -> Self {
        if self == Self::TEXT || other == Self::TEXT {
            return if self.steps_back() || other.steps_back() { Self::ANY } else { Self::TEXT };
        }
        let member = i64::from(self.first) + i64::from(other.first);
        let stride = gcd(self.stride, other.stride).into();
        Self::between(self.low() + other.low(), self.high() + other.high(), member, stride)
    }

    /// The distances from `origin` to here at which a link lies within `size` bytes of it.
    pub fn seen_from(self, origin: Self, size: Option<Extent>) -> Option<Self> {
        let window = Self::links_within(size)?;
        let (this, origin) = (self.or_any(), origin.or_any());
        let member = i64::from(this.first) - i64::from(origin.first);
        let stride = i64::from(gcd(this.stride, origin.stride));
        let step = stride.max(1);
        let low = (this.low() - origin.high()).max(0);
        let high = (this.high() - origin.low()).min(window.high());
        let low = low + (member - low).rem_euclid(step);
        let high = high - (high - member).rem_euclid(step);
        (low <= high).then(|| Self::between(low, high, member, stride))
    }

    /// Whether the two may have an offset in common.
    pub fn meets(self, other: Self) -> bool {
        let (this, other) = (self.or_any(), other.or_any());
        if this.low() > other.high() || other.low() > this.high() {
            return false;
        }
        let distance = i64::from(this.first) - i64::from(other.first);
        distance % i64::from(gcd(this.stride, other.stride).max(1)) == 0
    }

    /// A pointer kept in an array of characters may be anywhere.
    pub fn or_any(self) -> Self {
        if self == Self::TEXT { Self::ANY } else { self }
    }
}

/// `8`, `8..40/16` for every sixteenth byte from 8 to 40, `8../16` with no end, or `..8../16` with neither.
impl fmt::Display for Offset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { first, last, stride } = *self;
        match (*self, last) {
            (Self::TEXT, _) => f.write_str("text"),
            (Self::ANY, _) => f.write_str("any"),
            (_, ENDLESS) => write!(f, "..{first}../{stride}"),
            (_, OPEN) => write!(f, "{first}../{stride}"),
            _ if first == last => write!(f, "{first}"),
            _ => write!(f, "{first}..{last}/{stride}"),
        }
    }
}

fn gcd(mut a: u32, mut b: u32) -> u32 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

#[cfg(test)]
mod tests {
    use super::*;

    const WINDOW: std::ops::RangeInclusive<i64> = -96..=96;

    fn random(rng: &mut fastrand::Rng) -> Offset {
        let start = Offset::exact(rng.i64(-16..16));
        match rng.u8(..4) {
            0 => start,
            1 => start.plus(Offset::multiples(rng.u32(1..24))),
            2 => start.plus(Offset::elements(rng.u32(1..24), None)),
            _ => start.plus(Offset::elements(rng.u32(1..12), Some(rng.u64(1..5)))),
        }
    }

    fn members(offset: Offset) -> Vec<i64> {
        let on_stride = |n: i64| (n - i64::from(offset.first)) % i64::from(offset.stride.max(1)) == 0;
        WINDOW.filter(|&n| offset.low() <= n && n <= offset.high() && on_stride(n)).collect()
    }

    #[test]
    fn arithmetic_covers_every_pair_of_members() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..400 {
            let (a, b) = (random(&mut rng), random(&mut rng));
            let (sum, distance) = (a.plus(b), a.seen_from(b, Some(Extent { bytes: 40, pointer_size: 8 })));
            for (x, y) in members(a).into_iter().flat_map(|x| members(b).into_iter().map(move |y| (x, y))) {
                assert!(sum.meets(Offset::exact(x + y)), "{a:?} + {b:?}");
                assert!(x != y || a.meets(b), "{a:?} meets {b:?}");
                let seen = distance.is_some_and(|distance| distance.meets(Offset::exact(x - y)));
                assert!(seen || !(0..=32).contains(&(x - y)), "{a:?} from {b:?}");
            }
        }
    }

    #[test]
    fn fields_of_an_array_of_structs_stay_apart() {
        let field = |at| Offset::multiples(16).plus(Offset::exact(at));
        assert!(field(0).meets(Offset::exact(32)));
        assert!(!field(0).meets(field(8)));
        assert_eq!(
            field(8).seen_from(field(0), Some(Extent { bytes: 16, pointer_size: 8 })),
            Some(Offset::exact(8))
        );
    }
}
