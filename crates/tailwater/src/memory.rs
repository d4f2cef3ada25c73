//! The memory that a run will need, and whether it is there.

use std::hint::black_box;

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};
use tailwater_output::short_number;
use tailwater_solver::{Body, Measure, Setup, SetupError, Shape, Solid, Turbulence, Viscosity};

/// Measured peak memory, as `docs/command-line.md` describes: for the program, for a cell that liquid visits,
/// and for a point of a solid's outline.
const FIXED_BYTES: u64 = 15_000_000;
const BYTES_PER_CELL: u64 = 250;
const BYTES_PER_POINT: u64 = 600;
/// Long cells give the pressure solve more levels. Measured on a million cells, 20:1 both ways and 100:1 one way.
const BYTES_PER_STRETCHED_CELL: u64 = 285;
/// Up to this many cells, a frame needs memory of its own, and is written while the flow goes on.
pub(crate) const LARGE_GRID: u64 = 1_000_000;
const FRAME_BYTES_PER_CELL: u64 = 75;
/// Up to this many cells, the fields lie in huge pages. Those that are touched only at the surface then count in full.
const MIDDLING_GRID: u64 = 600_000;
const HUGE_PAGE_BYTES_PER_CELL: u64 = 75;
/// The k-ω model keeps nine fields of `f32`, and implicit viscosity eight of `f64`.
const TURBULENCE_BYTES_PER_CELL: u64 = 9 * 4;
const IMPLICIT_BYTES_PER_CELL: u64 = 8 * 8;
/// Air numbers the pocket of each cell. Moving solids keep the fixed geometry beside the present one, as measured on a
/// million cells.
const AIR_BYTES_PER_CELL: u64 = 4;
const MOVING_BYTES_PER_CELL: u64 = 41;
/// The columns and rows that the solver adds round a grid. They matter where it is only a few cells across.
const PADDING: [u64; 2] = [20, 8];
/// Measured address space over resident memory: some arrays are touched only at the surface.
const ADDRESS_SPACE: f64 = 1.2;
/// The room of the solver's lists, most of which is never touched.
const LIST_BYTES: u64 = 16_000_000;
/// What glibc reserves for the stack and heap of the thread that writes frames.
const THREAD_BYTES: u64 = 70_000_000;
/// Megabytes that take the place of what the system reports.
const OVERRIDE: &str = "TAILWATER_MEMORY_MB";

/// The peak memory if the liquid visits every cell.
pub(crate) fn estimate(setup: &Setup) -> u64 {
    on_grid(setup, setup.grid.cells())
}

fn on_grid(setup: &Setup, cells: [usize; 2]) -> u64 {
    let padded = (cells[0] as u64 + PADDING[0]) * (cells[1] as u64 + PADDING[1]);
    // Each keeps a bit for every cell.
    let volumes =
        setup.probes.iter().filter(|probe| matches!(probe.measure, Measure::Volume(_))).count() as u64;
    let points = setup.solids.iter().map(|solid| match &solid.body {
        Body::Region(Shape::Polygon(points) | Shape::Profile(points)) => points.len() as u64,
        _ => 0,
    });
    let per_cell = if setup.lines().is_uniform() { BYTES_PER_CELL } else { BYTES_PER_STRETCHED_CELL }
        + u64::from(setup.turbulence == Turbulence::KOmega) * TURBULENCE_BYTES_PER_CELL
        + u64::from(setup.viscosity == Viscosity::Implicit) * IMPLICIT_BYTES_PER_CELL
        + u64::from(setup.air.is_some()) * AIR_BYTES_PER_CELL
        + u64::from(setup.solids.iter().any(Solid::displaces)) * MOVING_BYTES_PER_CELL;
    FIXED_BYTES
        + padded.min(MIDDLING_GRID) * HUGE_PAGE_BYTES_PER_CELL
        + padded.min(LARGE_GRID) * FRAME_BYTES_PER_CELL
        + padded * per_cell
        + padded * volumes / 8
        + BYTES_PER_POINT * points.sum::<u64>()
}

/// Refuses a setup whose run would not fit, before any of that memory is taken.
pub(crate) fn check(setup: &Setup) -> Result<(), SetupError> {
    let resident = |cells| on_grid(setup, cells);
    if let Some(given) = std::env::var_os(OVERRIDE) {
        let Some(allowed) = stated_memory() else {
            let (field, given) = ("domain.cells".into(), given.display());
            let reason = format!(
                "their memory cannot be judged, as {OVERRIDE} is `{given}` and not a positive number"
            );
            return Err(SetupError::Invalid { field, reason });
        };
        return require(setup, resident, allowed, &format!("is allowed by {OVERRIDE}"), "");
    }
    let reserved = |cells| {
        let bytes = LIST_BYTES + (ADDRESS_SPACE * resident(cells) as f64) as u64;
        bytes + if rayon::current_num_threads() > 1 { THREAD_BYTES.min(bytes) } else { 0 }
    };
    // The tighter of the two limits must give the grid that would fit.
    let (cells, free) = (setup.grid.cells(), free_memory().unwrap_or(u64::MAX));
    let wanted = reserved(largest_grid(cells, |cells| resident(cells) <= free).unwrap_or([2; 2]));
    match reservable(wanted) {
        room if room < wanted => {
            require(setup, reserved, room, "can be reserved under this process's limits", "")
        }
        _ => {
            let advice =
                format!(". Cells that stay dry take far less: to try all the same, set {OVERRIDE} higher");
            require(setup, resident, free, "is free", &advice)
        }
    }
}

/// How much of `wanted` can be had.
pub fn memory_at_hand(wanted: u64) -> u64 {
    stated_memory().unwrap_or_else(|| reservable(wanted.min(free_memory().unwrap_or(wanted)))).min(wanted)
}

fn stated_memory() -> Option<u64> {
    let megabytes: f64 = std::env::var(OVERRIDE).ok()?.trim().parse().ok()?;
    (megabytes > 0.0).then_some((1e6 * megabytes) as u64)
}

/// An error with both figures and a grid that would fit, unless what the grid `needs` is within `room`.
fn require(
    setup: &Setup,
    needs: impl Fn([usize; 2]) -> u64,
    room: u64,
    kind: &str,
    advice: &str,
) -> Result<(), SetupError> {
    let cells @ [nx, ny] = setup.grid.cells();
    if needs(cells) <= room {
        return Ok(());
    }
    // A tenth is left over, since what is free changes from one moment to the next.
    let remedy = match largest_grid(cells, |cells| needs(cells) <= room / 10 * 9) {
        Some([nx, ny]) if setup.lines().is_uniform() => format!("`cells: ({nx}, {ny})` would fit"),
        Some([nx, ny]) => format!("{nx} × {ny} would fit, counting those of domain.refine"),
        None => "no grid would fit".into(),
    };
    let [needed, room] = [needs(cells), room].map(|bytes| short_number(bytes as f64 / 1e6, 3));
    let reason = format!(
        "{nx} × {ny} cells need about {needed} MB of memory, but only {room} MB {kind}; {remedy}{advice}"
    );
    Err(SetupError::Invalid { field: "domain.cells".into(), reason })
}

/// The finest grid up to `cells`, and of their shape, that `fits`.
fn largest_grid(cells: [usize; 2], fits: impl Fn([usize; 2]) -> bool) -> Option<[usize; 2]> {
    let longer = cells[0].max(cells[1]) as u64;
    let scaled = |count: u64| cells.map(|own| (own as u64 * count / longer).max(2) as usize);
    Some(scaled(greatest(longer, |count| fits(scaled(count))))).filter(|&cells| fits(cells))
}

/// How much of `wanted` the allocator grants. No page is touched, so this costs no memory; it finds limits
/// such as `ulimit -v`, and systems that promise no more than they have.
fn reservable(wanted: u64) -> u64 {
    // In parts, as a run takes it: Linux refuses one block that is larger than its memory, but not many.
    const PART: u64 = 256 << 20;
    greatest(wanted, |bytes| {
        let reserve = |size: u64| {
            let mut block = Vec::<u8>::new();
            block.try_reserve_exact(size as usize).ok().map(|()| block)
        };
        let sizes = (0..bytes / PART).map(|_| PART).chain([bytes % PART]);
        black_box(sizes.map(reserve).collect::<Option<Vec<_>>>()).is_some()
    })
}

/// By bisection, the greatest number up to `most` for which `holds`, or else 0.
fn greatest(most: u64, holds: impl Fn(u64) -> bool) -> u64 {
    let (mut good, mut bad) = (if holds(most) { most } else { 0 }, most);
    while bad - good > 1 {
        let middle = good.midpoint(bad);
        *(if holds(middle) { &mut good } else { &mut bad }) = middle;
    }
    good
}

/// The memory and swap that this process can still fill: the machine's, or those of its container or job.
fn free_memory() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    let total = Some(system.total_memory()).filter(|&total| total > 0)?;
    // Other systems make room by growing their swap, so what they call available is no limit.
    let memory = if cfg!(target_os = "linux") { system.available_memory() } else { total };
    let machine = memory + system.free_swap();
    let group = sysinfo::get_current_pid().ok().and_then(|pid| {
        system.refresh_processes_specifics(
            ProcessesToUpdate::Some(&[pid]),
            false,
            ProcessRefreshKind::nothing(),
        );
        system.process(pid)?.cgroup_limits().filter(|group| group.total_memory < total)
    });
    // The group's own figure for what is free counts its cache of files as used.
    Some(group.map_or(machine, |group| machine.min(group.total_memory.saturating_sub(group.rss))))
}
