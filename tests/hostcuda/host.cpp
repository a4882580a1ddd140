// A process that stands in for a device. It takes commands on stdin, as 64-bit words.
//
// Blocks run one at a time, last first. A block's threads are fibers that switch at barriers, or
// real threads under ThreadSanitizer. Memory comes from malloc, so AddressSanitizer guards it.
#include <dlfcn.h>
#include <pthread.h>
#include <sanitizer/asan_interface.h>
#include <sys/mman.h>
#include <ucontext.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "cuda_on_host.h"

using Word = unsigned long long;
using Entry = void (*)(const Word*);
enum Command : Word { ALLOCATE, RESERVE, RELEASE, WRITE, READ, LOAD, LAUNCH };
constexpr unsigned MAX_THREADS = 1024, MAX_SHARED = 48 * 1024, GARBAGE = 0xA5;

__thread Dimension threadIdx;
Dimension blockIdx, blockDim, gridDim;
alignas(16) char shared_memory[MAX_SHARED];

static Entry entry;
static Word arguments[512];

[[noreturn]] static void fail(const char* cause) {
    fprintf(stderr, "%s\n", cause);
    _Exit(1);
}

#ifdef __SANITIZE_THREAD__

static pthread_barrier_t barrier;

void __syncthreads() { pthread_barrier_wait(&barrier); }

static void* run_thread(void* index) {
    threadIdx.x = unsigned(Word(index));
    entry(arguments);
    return nullptr;
}

static void run_block() {
    pthread_t threads[MAX_THREADS];
    pthread_barrier_init(&barrier, nullptr, blockDim.x);
    for (Word index = 0; index < blockDim.x; index++) {
        if (pthread_create(&threads[index], nullptr, run_thread, (void*)index)) fail("no thread");
    }
    for (unsigned index = 0; index < blockDim.x; index++) pthread_join(threads[index], nullptr);
    pthread_barrier_destroy(&barrier);
}

#else

constexpr Word STACK_BYTES = 64 * 1024;
using Place = void* [5];
static Place scheduler, fibers[MAX_THREADS];
static unsigned fiber_count, finished;

// swapcontext makes a system call each time, which would be most of the tests' time.
#define RAW __attribute__((noipa, no_sanitize("address", "undefined")))
RAW static void jump(Place to) { __builtin_longjmp(to, 1); }
RAW static void switch_over(Place from, Place to) {
    if (!__builtin_setjmp(from)) jump(to);
}

void __syncthreads() { switch_over(fibers[threadIdx.x], scheduler); }

static void run_fiber() {
    for (;; finished++) {
        __syncthreads();
        entry(arguments);
    }
}

RAW static void add_fiber() {
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack = {malloc(STACK_BYTES), 0, STACK_BYTES};
    makecontext(&context, run_fiber, 0);
    threadIdx.x = fiber_count++;
    if (!__builtin_setjmp(scheduler)) setcontext(&context);
}

static void run_block() {
    while (fiber_count < blockDim.x) add_fiber();
    // The direction changes from block to block, so that no kernel can rely on one.
    static bool backwards;
    backwards = !backwards;
    for (finished = 0; !finished;) {
        for (unsigned step = 0; step < blockDim.x; step++) {
            threadIdx.x = backwards ? blockDim.x - 1 - step : step;
            switch_over(scheduler, fibers[threadIdx.x]);
        }
    }
    if (finished != blockDim.x) fail("some threads of a block left while others wait at a barrier");
}

#endif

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
