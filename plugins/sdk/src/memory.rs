//! How much memory a process may have, so that what cannot fit is refused before it is filled.

use std::path::Path;

/// Where the system does not say, only the absurd is refused.
const UNKNOWN: f64 = 1e13;

/// The bytes that each of so many like `processes` may hold: its share of the machine's memory, or
/// of the container's or the batch job's, unless `ulimit` allows less.
///
/// An allocation beyond this often succeeds, and the process is killed only when it is filled.
pub fn memory_limit(processes: usize) -> f64 {
    limit_by(&|path| std::fs::read_to_string(path).ok(), processes)
}

type Reader<'a> = dyn Fn(&Path) -> Option<String> + 'a;

fn limit_by(read: &Reader, processes: usize) -> f64 {
    let number_after = |path: &str, label: &str| {
        let text = read(path.as_ref())?;
        text.split_once(label)?.1.split_whitespace().next()?.parse::<f64>().ok()
    };
    let installed = number_after("/proc/meminfo", "MemTotal:").map_or(UNKNOWN, |kib| 1024.0 * kib);
    let shared = group_limits(read).into_iter().fold(installed, f64::min);
    ["Max address space", "Max data size"]
        .into_iter()
        .filter_map(|label| number_after("/proc/self/limits", label))
        .fold(shared / processes as f64, f64::min)
}

/// Those of the process's control group and of all that hold it, in either version.
fn group_limits(read: &Reader) -> Vec<f64> {
    let (memberships, mut limits) = (read("/proc/self/cgroup".as_ref()), Vec::new());
    for line in memberships.unwrap_or_default().lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        let limit = |group| read(&Path::new(root).join(group).join(file))?.trim().parse().ok();
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        limits.extend(groups.filter_map::<f64, _>(limit));
    }
    limits
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(files: &[(&str, &str)], processes: usize) -> f64 {
        let machine = [("/proc/meminfo", "MemTotal:       8000 kB\nMemFree: 5 kB\n")];
        let read = |path: &Path| {
            let file = files.iter().chain(&machine).find(|(name, _)| Path::new(name) == path);
            file.map(|(_, text)| text.to_string())
        };
        limit_by(&read, processes)
    }

    #[test]
    fn the_tightest_limit_counts() {
        assert_eq!(limit(&[], 4), 2_048_000.0);
        let job = [
            ("/proc/self/cgroup", "0::/slurm/job7/task0\n"),
            ("/sys/fs/cgroup/slurm/job7/task0/memory.max", "max\n"),
            ("/sys/fs/cgroup/slurm/job7/memory.max", "6000\n"),
            ("/sys/fs/cgroup/slurm/memory.max", "9000\n"),
        ];
        assert_eq!(limit(&job, 2), 3000.0);
        // A container sees its own group as the root.
        let container = [
            ("/proc/self/cgroup", "5:cpu:/box\n4:memory:/box\n0::/\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "7000\n"),
        ];
        assert_eq!(limit(&container, 1), 7000.0);
        let shell =
            "Max data size  unlimited  unlimited  bytes\nMax address space  500  900  bytes";
        assert_eq!(limit(&[("/proc/self/limits", shell)], 2), 500.0);
        assert_eq!(limit_by(&|_| None, 1), UNKNOWN);
    }
}
