#include <climits>
#include <future>
#include <thread>

#include "check.h"
#include "field_case.h"
#include "scc/scc.h"
#include "search/searches.h"

namespace scvc::checks {
namespace {

constexpr int kThreads = 3;

using Computation = std::function<Matrix(Context&)>;

Matrix asColumn(const std::vector<double>& values) { return Vector::Map(values.data(), countOf(values)); }

// With as many searches as it takes.
Matrix refinedInFull(PlantedDisc disc, Context& context) {
  disc.refinement.resamples.reset();
  const DefaultFit found = fitDefault(disc.data.problem(), disc.refinement, context);
  std::vector<double> all;
  const auto add = [&](const auto& values) { all.insert(all.end(), values.data(), values.data() + values.size()); };
  add(found.readout.estimates.beta);
  add(found.readout.estimates.siteCovariance);
  for (int k = 0; k < countOf(found.partition); ++k) {
    add(found.partition[k]);
    add(found.support.at(k));
    add(found.segments.at(k).support);
    add(found.segments.at(k).jump);
  }
  for (const Step& step : found.trace) all.push_back(step.score);
  return asColumn(all);
}

// Two rounds of searches of a map that counts as large, so that each begins on a sample.
Matrix searchedFromSamples(Context& context) {
  FieldCase example(12, kSingleRows);
  example.settings.neighbors = 8;
  example.settings.mostSearchSites = 130;
  example.settings.searchesAtOnce = 2;
  const SharedStudy study = example.studyIn(context);
  Random random(1);
  const Level level(readyToSearch(trialUnder(study, study->borderless(), study->start)), random);
  const Searches searches = searchRepeatedly(level, {{}, {0, 1}}, 5, random, [](double) {});
  expect(level.coarser && searches.cuts.count.sum() > 0, "searches of a large map that find borders");
  std::vector<double> all(searches.cuts.jump.data(), searches.cuts.jump.data() + searches.cuts.jump.size());
  for (const Found& each : searches.found) all.push_back(each.gain);
  return asColumn(all);
}

// One for each method, each large enough to be divided among threads.
std::vector<Computation> computations() {
  Draws draws(9);
  const Data data = randomData({300, 2, 1, 5}, draws);
  const Data constant = randomData({300, 2, 1, 1}, draws);
  const PlantedDisc disc(8, {0, 6, {1}});
  return {
      [=](Context& context) {
        const auto factor = condensedSolver(data.problem(), context, 8)->factor({1e-3, 1e-3}, 1, context);
        return runAdmm(*factor, fixedIterations(2, 0.01, 20), context).surfaces.beta;
      },
      [=](Context& context) { return refinedInFull(disc, context); },
      searchedFromSamples,
      [=](Context& context) {
        return scc::Scc(constant.problem(), context).solve({{0.01, 0.01}, {}, {}, {}}, context).surfaces.beta;
      },
      [=](Context& context) {
        return gwr::fitGwr(data.sample(false, context), {gwr::Kernel::bisquare, true, 50}, 1, true, context).fits.beta;
      },
  };
}

// As the binding runs a job.
template <class Job>
auto submitTo(Pool& pool, Job job) {
  const auto task = std::make_shared<std::packaged_task<decltype(job())()>>(std::move(job));
  auto future = task->get_future();
  pool.submit([task] { (*task)(); });
  return future;
}

// The deadline only keeps a failure from hanging.
template <class Condition>
bool eventually(const Condition& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(30);
  while (!condition() && std::chrono::steady_clock::now() < deadline) std::this_thread::yield();
  return condition();
}

// Loops of three, `depth` deep. The innermost bodies sleep, so that every thread that is let in overlaps the others.
void nest(const Context& context, int depth, std::atomic<int>& working) {
  if (depth == 0) {
    expect(++working <= kThreads, "no more threads at work than the job has");
    std::this_thread::sleep_for(std::chrono::microseconds(300));
    --working;
    return;
  }
  std::vector<std::atomic<bool>> busy(kThreads);
  context.parallelFor(3, [&](int, int slot) {
    expect(slot < kThreads && !busy[slot].exchange(true), "a slot that no other call of its loop holds");
    nest(context, depth - 1, working);
    busy[slot] = false;
  });
}

// An outer loop of two, whose call in the given slot runs a loop that cannot end without every thread.
void gatherInside(const Context& context, int busySlot) {
  std::atomic<int> outer{0};
  std::atomic<int> inner{0};
  context.parallelFor(2, [&](int, int slot) {
    ++outer;
    expect(eventually([&] { return outer == 2; }), "a helper for the outer loop");
    if (slot != busySlot) return;
    context.parallelFor(kThreads, [&](int, int) {
      ++inner;
      expect(eventually([&] { return inner == kThreads; }), "an inner loop to get the idle threads");
    });
  });
}

// Fills that many kilobytes of the stack, one in each call, and counts those that stay intact.
int fillStack(int kilobytes) {
  if (kilobytes == 0) return 0;
  volatile char block[1024];
  for (volatile char& byte : block) byte = 1;
  const int below = fillStack(kilobytes - 1);
  return below + block[0];
}

}  // namespace

void checkPool() {
  Pool pool(kThreads + 1);
  std::vector<int> visits(40 * 40);
  std::vector<std::atomic<bool>> busy(kThreads);
  pool.parallelFor(40, kThreads, [&](int outer, int slot) {
    expect(slot < kThreads && !busy[slot].exchange(true), "a slot that no other call holds");
    pool.parallelFor(40, kThreads, [&](int inner, int) { ++visits[outer * 40 + inner]; });
    busy[slot] = false;
  });
  expect(allWithin(visits, 1, 1), "one visit to each index");
  const auto failing = [](int index, int) { require(index != 57, "another index"); };
  expect(kindOfFailure([&] { pool.parallelFor(100, kThreads, failing); }) == Failure::Kind::invalidInput,
         "a helper's failure to reach the caller");
}

void checkNestedLoops() {
  for (const int size : {kThreads, 4 * kThreads}) {
    Pool pool(size);
    const Context context(pool, kThreads, HUGE_VAL);
    std::atomic<int> working{0};
    submitTo(pool, [&] { nest(context, 4, working); }).get();
    for (const int slot : {0, 1}) submitTo(pool, [&] { gatherInside(context, slot); }).get();
  }
}

void checkThreadCounts() {
  const std::vector<Computation> all = computations();
  Pool pool(kThreads);
  for (const Computation& compute : all) {
    const auto job = [&] {
      Context context(pool, kThreads, HUGE_VAL);
      return compute(context);
    };
    // Two at once compete for the third thread.
    std::future<Matrix> results[] = {submitTo(pool, job), submitTo(pool, job)};
    for (const auto& result : results) result.wait();
    Context alone;
    const Matrix reference = compute(alone);
    for (auto& result : results) expectNear(result.get(), reference, 0, "a threaded result");
  }
}

// A stack that is too short ends the program.
void checkStacks() {
  constexpr int kKilobytes = 4096;
  Pool pool(1);
  expect(submitTo(pool, [] { return fillStack(kKilobytes); }).get() == kKilobytes, "a pool's thread to have 4 MB");

  // Node keeps 192 kB of a worker's stack from JavaScript, so a call from there may have no more.
  constexpr std::size_t kShortStack = std::size_t{128} << 10;
  for (const Computation& compute : computations()) {
    std::packaged_task<Matrix()> task([&] {
      Context alone;
      return compute(alone);
    });
    std::future<Matrix> result = task.get_future();
    const Thread thread(kShortStack, [&] { task(); });
    expect(result.get().allFinite(), "a result on a short stack");
  }
}

void checkCancellation() {
  Pool pool(kThreads);
  for (const Computation& compute : computations()) {
    Context context(pool, kThreads, HUGE_VAL);
    context.cancel();
    expect(kindOfFailure([&] { compute(context); }) == Failure::Kind::cancelled, "a cancelled computation to stop");
  }

  // Two endless runs share a factor, as in tuning, and are stopped once they are under way.
  Draws draws(10);
  Context first(pool, kThreads, HUGE_VAL);
  Context second(pool, kThreads, HUGE_VAL);
  const auto factor = condensedSolver(randomData({200, 2, 0, 5}, draws).problem(), first, 8)->factor({1, 1}, 1, first);
  const auto start = [&](Context& context) {
    return submitTo(pool, [&] {
      return kindOfFailure([&] {
        runAdmm(*factor, fixedIterations(2, 0.01, INT_MAX), context, [&](double done) { context.report(done); });
      });
    });
  };
  std::future<std::optional<Failure::Kind>> runs[] = {start(first), start(second)};
  const bool underWay = eventually([&] { return std::min(first.progress(), second.progress()) * INT_MAX > 5; });
  first.cancel();
  second.cancel();
  for (const auto& run : runs) run.wait();
  expect(underWay, "both runs to report progress");
  for (auto& run : runs) expect(run.get() == Failure::Kind::cancelled, "a running fit to stop");
}

}  // namespace scvc::checks
