#include <sched.h>

#include "host/base/limits.hpp"
#include "tests/support/harness.hpp"

namespace lbm::test {

TEST_SUITE_BEGIN("program");

TEST_CASE("the tightest limit of a control group or those above it counts, in both versions") {
    const Sandbox two;
    two.write("proc/meminfo", "MemTotal: 9000000 kB\nMemAvailable:    8000000 kB\n");
    CHECK((memory_limit(two.path) == 8.192e9 && std::isinf(cpu_quota(two.path))));
    two.write("proc/self/cgroup", "0::/job/step:0\n");
    two.write("sys/fs/cgroup/job/cpu.max", "250000 100000\n");
    two.write("sys/fs/cgroup/job/memory.max", "max\n");
    two.write("sys/fs/cgroup/job/step:0/cpu.max", "max 100000\n");
    two.write("sys/fs/cgroup/job/step:0/memory.max", "3000000000\n");
    CHECK((memory_limit(two.path) == 3e9 && cpu_quota(two.path) == 2.5));

    // A container sees its own group at the top, and not under the path that /proc gives.
    const Sandbox one;
    one.write("proc/self/cgroup",
              "5:cpuset:/other\n4:cpu,cpuacct:/docker/a\n3:memory:/slurm/job\n");
    one.write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "150000\n");
    one.write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "50000\n");
    one.write("sys/fs/cgroup/cpu/docker/cpu.cfs_quota_us", "-1\n");
    one.write("sys/fs/cgroup/cpu/docker/cpu.cfs_period_us", "100000\n");
    one.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    one.write("sys/fs/cgroup/memory/slurm/memory.limit_in_bytes", "2000000000\n");
    CHECK((memory_limit(one.path) == 2e9 && cpu_quota(one.path) == 3));
}

TEST_CASE("the threads follow the affinity mask") {
    const Sandbox sandbox;
    const std::string pinned = fmt::format("env -u OMP_NUM_THREADS taskset -c {} ", sched_getcpu());
    CHECK(contains(sandbox.shell(pinned + program + " devices").out, " 1 thread,"));
}

TEST_CASE("an old nvcc on the PATH is passed over, and CUDACXX is obeyed") {
    const Sandbox sandbox;
    for (const char* release : {"11.5", "12.0", "12.4"}) {
        sandbox.write(
            fmt::format("{}/nvcc", release),
            fmt::format("#!/bin/sh\necho 'Cuda compilation tools, release {}, V'\n", release));
    }
    const auto found = [&](const char* compiler) {
        return sandbox.shell(fmt::format("chmod +x */nvcc; PATH=11.5:12.0:$PATH CUDACXX={} {}",
                                         compiler, (source_folder / "scripts/find_nvcc").string()));
    };
    CHECK(found("").out.ends_with("12.0/nvcc\n"));
    CHECK(found("12.4/nvcc").out.ends_with("12.4/nvcc\n"));
    CHECK(found("11.5/nvcc").code == 1);
}

TEST_CASE("a machine with a driver and no nvcc is offered one, and gets no CPU build unasked") {
    const Sandbox sandbox;
    sandbox.write("scripts/find_nvcc", "#!/bin/sh\nexit 1\n");
    sandbox.write("bin/nvidia-smi", "#!/bin/sh\n");
    sandbox.write("bin/dpkg-query", "#!/bin/sh\nprintf installed\n");
    sandbox.write("bin/apt-get", "#!/bin/sh\nexit 1\n");
    const auto set_up = [&](const char* options) {
        return sandbox.shell(fmt::format(
            "cp {}/scripts/set_up scripts; chmod +x bin/* scripts/*; PATH=$PWD/bin:$PATH CUDACXX= "
            "LBM_TOOLS= LBM_CMAKE_OPTIONS={} scripts/set_up",
            source_folder.string(), options));
    };
    const Reply offer = set_up("");
    CHECK((offer.code == 1 && offer.says("LBM_TOOLS=conda")));
    CHECK(set_up("-DLBM_CUDA=OFF").code == 0);
}

TEST_SUITE_END();

}  // namespace lbm::test
