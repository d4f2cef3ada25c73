//! Which members fall to this process, by `--share` or by what `mpirun`, `srun` or a Slurm job array put in its
//! environment.

use std::fmt;
use std::str::FromStr;

/// The argument of `--share`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    Auto,
    Given(Place),
}

/// One of `size` processes, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    rank: usize,
    size: usize,
}

impl Place {
    const ALONE: Self = Self { rank: 0, size: 1 };

    fn new(rank: Option<usize>, size: Option<usize>) -> Option<Self> {
        Some(Self { rank: rank?, size: size? }).filter(|place| place.rank < place.size)
    }
}

impl FromStr for Sharing {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let place = |(part, parts): (&str, &str)| {
            Place::new(part.trim().parse::<usize>().ok()?.checked_sub(1), parts.trim().parse().ok())
        };
        match text {
            "auto" => Ok(Self::Auto),
            "off" => Ok(Self::Given(Place::ALONE)),
            _ => text
                .split_once('/')
                .and_then(place)
                .map(Self::Given)
                .ok_or("expected auto, off, or K/N with K from 1 to N"),
        }
    }
}

/// What started several processes at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Launcher {
    /// It ends them all when one exits with an error.
    Mpi,
    /// It lets the others go on, and exits with the highest of their codes.
    Srun,
}

/// Every `size`th member, from number `rank`. It displays as `--share` takes it, with where it came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    place: Place,
    is_given: bool,
    /// How many tasks of a job array there are. They need not run at the same time.
    tasks: usize,
    /// Whether the array is a job in Slurm's queue, which starts its tasks in order.
    is_queued: bool,
    pub launcher: Option<Launcher>,
    /// The threads that the launcher allows, if it says or implies a number.
    pub threads: Option<u16>,
}

impl Share {
    /// What cannot be understood gives the share of a lone process, which is all that no other has locked.
    pub fn find(sharing: Sharing, variable: impl Fn(&str) -> Option<String>) -> Self {
        let number = |name: &str| variable(name)?.trim().parse::<u32>().ok().map(|number| number as usize);
        let place = |rank, size| Place::new(number(rank), number(size));
        // `SLURM_NTASKS` is also set in a batch script that starts only one. Under `srun --pty`, only the
        // first task gets what is typed.
        let step = place("SLURM_PROCID", "SLURM_STEP_NUM_TASKS");
        let srun = step.filter(|_| variable("SLURM_PTY_PORT").is_none());
        // srun can speak PMI too. MPICH's own launcher adds a variable that srun does not.
        let pmi = place("PMI_RANK", "PMI_SIZE")
            .filter(|&pmi| Some(pmi) != step || variable("MPI_LOCALNRANKS").is_some());
        let mpi = place("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE").or(pmi);
        let in_array = || {
            let array = |name: &str| number(&format!("SLURM_ARRAY_TASK_{name}"));
            let (first, step, count) = (array("MIN")?, array("STEP").unwrap_or(1).max(1), array("COUNT")?);
            // The tasks of a list such as 1,2,7 cannot be numbered from their own index.
            let is_regular = array("MAX")?.checked_sub(first)? / step + 1 == count;
            Place::new(Some(array("ID")?.checked_sub(first)? / step), Some(count).filter(|_| is_regular))
        };
        let [process, task] = [mpi.or(srun), in_array()].map(|place| place.unwrap_or(Place::ALONE));
        let threads = number("SLURM_CPUS_PER_TASK").or((process.size > 1).then_some(1));
        Self {
            place: match sharing {
                Sharing::Auto => {
                    Place { rank: process.rank * task.size + task.rank, size: process.size * task.size }
                }
                Sharing::Given(place) => place,
            },
            is_given: sharing != Sharing::Auto,
            tasks: task.size,
            is_queued: variable("SLURM_ARRAY_JOB_ID").is_some(),
            launcher: (process.size > 1).then_some(if mpi.is_some() {
                Launcher::Mpi
            } else {
                Launcher::Srun
            }),
            threads: threads.map(|threads| threads.clamp(1, 1024) as u16),
        }
    }

    pub fn includes(self, member: usize) -> bool {
        self.owner(member) == self.place.rank
    }

    /// The rank of the process that a member falls to.
    fn owner(self, member: usize) -> usize {
        member % self.place.size
    }

    pub fn is_whole(self) -> bool {
        self.place.size == 1
    }

    /// Whether a member falls to a process that Slurm has started by now: another task of the same `srun`, or an
    /// earlier task of the array.
    pub fn falls_to_one_started(self, member: usize) -> bool {
        let [theirs, ours] = [self.owner(member), self.place.rank].map(|rank| rank % self.tasks);
        let is_sibling = theirs == ours && self.launcher == Some(Launcher::Srun) && !self.includes(member);
        !self.is_given && (is_sibling || (theirs < ours && self.is_queued))
    }
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let source = match self.launcher {
            _ if self.is_given => "--share",
            Some(Launcher::Mpi) => "the MPI launcher",
            Some(Launcher::Srun) => "srun",
            None => "the job array",
        };
        write!(f, "share {}/{}, which {source} gave it", self.place.rank + 1, self.place.size)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn share(environment: &str, asked: &str) -> Share {
        let value =
            |name: &str| environment.split(' ').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
        Share::find(asked.parse().unwrap(), |name| value(name).map(String::from))
    }

    fn members(environment: &str) -> Vec<usize> {
        (0..8).filter(|&member| share(environment, "auto").includes(member)).collect()
    }

    fn array(id: u32, [min, max, step, count]: [u32; 4]) -> String {
        let pairs = [("ID", id), ("MIN", min), ("MAX", max), ("STEP", step), ("COUNT", count)];
        pairs.map(|(name, value)| format!("SLURM_ARRAY_TASK_{name}={value}")).join(" ")
    }

    #[test]
    fn launchers_and_arrays_deal_the_members_out() {
        assert_eq!(members("OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=3"), [1, 4, 7]);
        assert_eq!(members("SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=4"), [2, 6]);
        assert_eq!(members(&array(20, [10, 30, 10, 3])), [1, 4, 7]);
        assert_eq!(members(&(array(1, [1, 2, 1, 2]) + " PMI_RANK=1 PMI_SIZE=2")), [2, 6]);
    }

    #[test]
    fn no_member_is_left_out_where_the_share_is_in_doubt() {
        let doubtful = [
            "",
            "SLURM_PROCID=0 SLURM_NTASKS=8",
            "PMI_RANK=3 PMI_SIZE=0",
            &array(2, [1, 7, 1, 3]),
            "SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=1",
        ];
        doubtful.iter().for_each(|environment| assert_eq!(members(environment).len(), 8, "{environment}"));
    }

    #[test]
    fn the_flag_overrules_the_environment() {
        let taken =
            |asked| (0..6).filter(|&n| share("PMI_RANK=1 PMI_SIZE=2", asked).includes(n)).collect::<Vec<_>>();
        assert_eq!(
            [taken("off"), taken("1/3"), taken("3/3")],
            [vec![0, 1, 2, 3, 4, 5], vec![0, 3], vec![2, 5]]
        );
        for text in ["", "on", "0/3", "4/3", "1/0", "1", "-1/2", "1/2/3"] {
            assert!(text.parse::<Sharing>().is_err(), "{text}");
        }
    }

    #[test]
    fn srun_is_told_from_an_mpi_launcher_that_runs_under_slurm() {
        let launcher =
            |more: &str| share(&format!("SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2 {more}"), "auto").launcher;
        assert_eq!([launcher(""), launcher("PMI_RANK=1 PMI_SIZE=2")], [Some(Launcher::Srun); 2]);
        for mpi in [
            "OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=2",
            "PMI_RANK=1 PMI_SIZE=2 MPI_LOCALNRANKS=1",
            "PMI_RANK=5 PMI_SIZE=8",
        ] {
            assert_eq!(launcher(mpi), Some(Launcher::Mpi), "{mpi}");
        }
    }
}
