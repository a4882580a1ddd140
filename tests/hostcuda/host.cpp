// A process that stands in for a device. It takes commands on stdin, as 64-bit words.
//
// Blocks run one at a time, last first. A block's threads are fibers that switch at barriers and
// at a warp's calls. ThreadSanitizer takes them for threads, ordered only as CUDA orders them.
// Memory comes from malloc, so AddressSanitizer guards it.
#include <dlfcn.h>
#include <sanitizer/asan_interface.h>
#include <sanitizer/tsan_interface.h>
#include <sys/mman.h>
#include <ucontext.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "cuda_on_host.h"

using Word = unsigned long long;
using Entry = void (*)(const Word*);
enum Command : Word { ALLOCATE, RESERVE, RELEASE, WRITE, READ, LOAD, LAUNCH };
constexpr unsigned MAX_THREADS = 1024, MAX_SHARED = 227 * 1024, GARBAGE = 0xA5;

Dimension threadIdx, blockIdx, blockDim, gridDim;
alignas(16) char shared_memory[MAX_SHARED];

static Entry entry;
static Word arguments[512];

void fail(const char* cause) {
    fprintf(stderr, "%s\n", cause);
    _Exit(1);
}

#ifdef __SANITIZE_THREAD__
#define UNDER_TSAN(call) call
#else
#define UNDER_TSAN(call)
#endif
#define RAW __attribute__((noipa, no_sanitize("address", "undefined", "thread")))

constexpr Word STACK_BYTES = 64 * 1024;
enum State { READY, MEETING, AT_BARRIER, DONE };

struct Fiber {
    void* place[5];
    void* sanitized;
    State state;
    Meeting kind;
    unsigned mask, barriers, warp_barriers;
    Word offered;
};

static Fiber scheduler, fibers[MAX_THREADS];
static unsigned fiber_count;
static Word exchanged[MAX_THREADS];
// Two of each, in turns: a thread at the next barrier must not order one that is leaving this one.
[[maybe_unused]] static Word block_start, block_end, barriers[2], warp_barriers[MAX_THREADS / 32][2];

// swapcontext makes a system call each time, which would be most of the tests' time.
RAW static void jump(Fiber& to) { __builtin_longjmp(to.place, 1); }
RAW static void switch_over(Fiber& from, Fiber& to) {
    UNDER_TSAN(__tsan_switch_to_fiber(to.sanitized, __tsan_switch_to_fiber_no_sync));
    if (!__builtin_setjmp(from.place)) jump(to);
}

RAW static void pause_as(State state, [[maybe_unused]] Word* ordering) {
    Fiber& own = fibers[threadIdx.x];
    own.state = state;
    UNDER_TSAN(if (ordering) __tsan_release(ordering));
    switch_over(own, scheduler);
    UNDER_TSAN(if (ordering) __tsan_acquire(state == DONE ? &block_start : ordering));
}

RAW void __syncthreads() { pause_as(AT_BARRIER, &barriers[fibers[threadIdx.x].barriers++ % 2]); }

RAW const Word* meet_lanes(Meeting kind, unsigned mask, Word value) {
    Fiber& own = fibers[threadIdx.x];
    unsigned warp = threadIdx.x / 32;
    if (!(mask >> threadIdx.x % 32 & 1)) fail("a lane is not in the mask of its own call");
    own.kind = kind, own.mask = mask, own.offered = value;
    pause_as(MEETING, kind == Meeting::SYNC ? &warp_barriers[warp][own.warp_barriers++ % 2] : nullptr);
    return &exchanged[warp * 32];
}

RAW static void run_fiber() {
    for (;;) {
        pause_as(DONE, &block_end);
        entry(arguments);
    }
}

RAW static void add_fiber() {
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack = {malloc(STACK_BYTES), 0, STACK_BYTES};
    makecontext(&context, run_fiber, 0);
    threadIdx.x = fiber_count++;
    UNDER_TSAN(scheduler.sanitized = __tsan_get_current_fiber());
    UNDER_TSAN(fibers[threadIdx.x].sanitized = __tsan_create_fiber(0));
    UNDER_TSAN(__tsan_switch_to_fiber(fibers[threadIdx.x].sanitized, 0));
    if (!__builtin_setjmp(scheduler.place)) setcontext(&context);
}

// Lets the lanes of one call go on, if all that its mask names have made it.
RAW static bool complete_meeting(unsigned first, unsigned lanes, const Fiber& caller) {
    for (unsigned lane = 0; lane < 32; lane++) {
        const Fiber& other = fibers[first + lane];
        bool came = other.state == MEETING && other.kind == caller.kind && other.mask == caller.mask;
        if (caller.mask >> lane & 1 && !(lane < lanes && came)) return false;
    }
    for (unsigned lane = 0; lane < lanes; lane++) {
        if (!(caller.mask >> lane & 1)) continue;
        fibers[first + lane].state = READY, exchanged[first + lane] = fibers[first + lane].offered;
    }
    return true;
}

// Until each lane has reached a barrier or its end.
RAW static void run_warp(unsigned first, bool backwards) {
    unsigned lanes = blockDim.x - first < 32 ? blockDim.x - first : 32;
    for (bool met = true; met;) {
        for (unsigned step = 0; step < lanes; step++) {
            threadIdx.x = first + (backwards ? lanes - 1 - step : step);
            if (fibers[threadIdx.x].state == READY) switch_over(scheduler, fibers[threadIdx.x]);
        }
        bool waiting = met = false;
        for (unsigned lane = first; lane < first + lanes; lane++) {
            if (fibers[lane].state != MEETING) continue;
            waiting = true;
            met |= complete_meeting(first, lanes, fibers[lane]);
        }
        if (waiting && !met) fail("a lane that a mask names did not arrive");
    }
}

RAW static void run_block() {
    while (fiber_count < blockDim.x) add_fiber();
    // The direction changes from block to block, so that no kernel can rely on one.
    static bool backwards;
    backwards = !backwards;
    unsigned warps = (blockDim.x + 31) / 32, done = 0;
    for (unsigned index = 0; index < blockDim.x; index++) {
        fibers[index].barriers = fibers[index].warp_barriers = 0;
    }
    UNDER_TSAN(__tsan_release(&block_start));
    while (!done) {
        for (unsigned index = 0; index < blockDim.x; index++) fibers[index].state = READY;
        for (unsigned step = 0; step < warps; step++) {
            run_warp(32 * (backwards ? warps - 1 - step : step), backwards);
        }
        for (unsigned index = 0; index < blockDim.x; index++) done += fibers[index].state == DONE;
    }
    UNDER_TSAN(__tsan_acquire(&block_end));
    if (done != blockDim.x) fail("some threads of a block left while others wait at a barrier");
}

static void receive(void* target, Word bytes) {
    if (fread(target, 1, bytes, stdin) != bytes) _Exit(0);
}

static Word word() {
    Word value;
    receive(&value, sizeof value);
    return value;
}

static void reply(const void* source, Word bytes) {
    fwrite(source, 1, bytes, stdout);
    fflush(stdout);
}

static void reply(const void* address) { reply(&address, sizeof address); }

static void load() {
    char path[4096] = {}, name[256] = "describe_", call[256] = "call_", signature[256] = {};
    receive(path, word());
    receive(name + strlen(name), word());
    strcat(call, name + strlen("describe_"));
    void* library = dlopen(path, RTLD_NOW);
    if (!library || !dlsym(library, name)) fail(dlerror());
    ((void (*)(char*))dlsym(library, name))(signature);
    reply(dlsym(library, call));
    reply(signature, sizeof signature);
}

static void launch() {
    entry = Entry(word());
    gridDim.x = unsigned(word());
    blockDim.x = unsigned(word());
    Word shared_bytes = word(), skipped_blocks = word();
    receive(arguments, 8 * word());
    ASAN_POISON_MEMORY_REGION(shared_memory, MAX_SHARED);
    ASAN_UNPOISON_MEMORY_REGION(shared_memory, shared_bytes);
    for (blockIdx.x = gridDim.x; blockIdx.x-- > skipped_blocks;) {
        memset(shared_memory, GARBAGE, shared_bytes);
        run_block();
    }
}

int main() {
    for (;;) {
        Word command = word();
        if (command == ALLOCATE) {
            Word bytes = word();
            reply(memset(malloc(bytes), GARBAGE, bytes));
        } else if (command == RESERVE) {  // Huge and untouched: only the pages in use exist.
            int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
            void* start = mmap(nullptr, word(), PROT_READ | PROT_WRITE, flags, -1, 0);
            if (start == MAP_FAILED) fail("cannot reserve memory");
            reply(start);
        } else if (command == RELEASE) {
            free((void*)word());
        } else if (command == WRITE) {
            void* target = (void*)word();
            receive(target, word());
        } else if (command == READ) {
            void* source = (void*)word();
            reply(source, word());
        } else if (command == LOAD) {
            load();
        } else if (command == LAUNCH) {
            launch();
        } else {
            fail("unknown command");
        }
    }
}
