//! Which members fall to this process, by what `mpirun`, `srun` or a Slurm job array put in its environment.

/// The variables for a process's rank and for the number of processes. `SLURM_NTASKS` is not among them:
/// it is also set in a batch script that starts only one.
const LAUNCHERS: [[&str; 2]; 3] = [
    ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
    ["PMI_RANK", "PMI_SIZE"],
    ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
];

/// Every `size`th member, from number `rank`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    rank: usize,
    size: usize,
    /// Whether a launcher started others with it. It would end them all if this one exited with an error.
    pub has_siblings: bool,
    /// The threads that the launcher allows, if it says or implies a number.
    pub threads: Option<u16>,
}

impl Share {
    /// What cannot be understood gives the share of a lone process, which is all that no other has locked.
    pub fn find(variable: impl Fn(&str) -> Option<String>) -> Self {
        let number = |name: &str| variable(name)?.trim().parse::<u32>().ok().map(|number| number as usize);
        let place =
            |rank: Option<usize>, size: Option<usize>| rank.zip(size).filter(|(rank, size)| rank < size);
        let launched = LAUNCHERS.iter().find_map(|[rank, size]| place(number(rank), number(size)));
        let in_array = || {
            let array = |name: &str| number(&format!("SLURM_ARRAY_TASK_{name}"));
            let (first, step, count) = (array("MIN")?, array("STEP").unwrap_or(1).max(1), array("COUNT")?);
            // The tasks of a list such as 1,2,7 cannot be numbered from their own index.
            let is_regular = array("MAX")?.checked_sub(first)? / step + 1 == count;
            place(Some(array("ID")?.checked_sub(first)? / step), Some(count).filter(|_| is_regular))
        };
        let [(process, processes), (task, tasks)] =
            [launched, in_array()].map(|place| place.unwrap_or((0, 1)));
        let threads = number("SLURM_CPUS_PER_TASK").or((processes > 1).then_some(1));
        Self {
            rank: process * tasks + task,
            size: processes * tasks,
            has_siblings: processes > 1,
            threads: threads.map(|threads| threads.clamp(1, 1024) as u16),
        }
    }

    pub fn includes(self, member: usize) -> bool {
        member % self.size == self.rank
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn members(environment: &str) -> Vec<usize> {
        let value =
            |name: &str| environment.split(' ').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
        let share = Share::find(|name| value(name).map(String::from));
        (0..8).filter(|&member| share.includes(member)).collect()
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
        let doubtful =
            ["", "SLURM_PROCID=0 SLURM_NTASKS=8", "PMI_RANK=3 PMI_SIZE=0", &array(2, [1, 7, 1, 3])];
        doubtful.iter().for_each(|environment| assert_eq!(members(environment).len(), 8, "{environment}"));
    }
}
