// Insertion dives: take jobs out, improve the rest, put them back, improve the whole.
// Heads stay in registers. Tails are the memory traffic, so they are packed, and only those
// that a move has spoiled are written again.

constexpr int STRIP = 5, THRESHOLDS = 256;
using Stored = Packed<TAIL_BITS>;

// One thread's fronts in global memory.
struct Shelf {
    Column<Chunk> chunks;

    __device__ Stored operator[](int row) const {
        return Stored(&chunks[row * Stored::CHUNKS], chunks.stride);
    }

    __device__ Front load(int row) const {
        Stored stored = (*this)[row];
        Front front;
        EACH_MACHINE(machine) front.at[machine] = stored.after(0, machine);
        return front;
    }

    __device__ void store(int row, const Front& front) const {
        constexpr int PER_CHUNK = 128 / TAIL_BITS;
        UNROLL for (int chunk = 0; chunk < Stored::CHUNKS; chunk++) {
            Chunk packed = {};
#pragma unroll
            for (int field = 0; field < PER_CHUNK; field++) {
                int machine = chunk * PER_CHUNK + field, bit = field * TAIL_BITS;
                if (machine >= MACHINES) break;
                packed.words[bit / 32] += unsigned(front.at[machine]) << bit % 32;
            }
            chunks[row * Stored::CHUNKS + chunk] = packed;
        }
    }
};

struct Choice {
    int makespan, place;
};

// The best place for `job` in sequence[0 .. length), by Taillard's scan. Ties go to the place
// that least delays the next job, then to the last one up to `cut`, or else the first.
__device__ inline Choice scan(const Chunk* times, int jobs, Column<Job> sequence, int length,
                              int job, Front heads, Shelf tails, int cut) {
    Key least = ~Key(0);
    int best_place = 0;
    Row own(times, job);
#pragma unroll 1
    for (int place = 0; place <= length; place++) {
        Row next(times, place < length ? sequence[place] : jobs);
        Stored tail = tails[length - place];
        int inserted = 0, makespan = 0, delayed = 0, head = 0;
        unsigned delay = 0;
        EACH_MACHINE(machine) {
            inserted = own.after(larger(inserted, heads.at[machine]), machine);
            makespan = larger(makespan, tail.after(inserted, machine));
            delayed = next.after(larger(delayed, inserted), machine);
            head = heads.at[machine] = next.after(larger(head, heads.at[machine]), machine);
            if (machine % STRIP == STRIP - 1 || machine == MACHINES - 1) delay += delayed - head;
        }
        Key merit = ranked(makespan, delay);
        if (merit < least || (merit == least && place <= cut)) least = merit, best_place = place;
    }
    return {int(value_of(least)), best_place};
}

// Moves the job at `from` to `to`; those between make room.
__device__ inline void relocate(Column<Job> sequence, int from, int to) {
    Job job = sequence[from];
    for (int step = from < to ? 1 : -1; from != to; from += step) {
        sequence[from] = sequence[from + step];
    }
    sequence[to] = job;
}

// A step that visits each of `count` positions before it repeats one.
__device__ inline int coprime_stride(Key stream, Index draw, int count) {
    for (int stride = below(stream, draw, count) + 1;; stride++) {
        int divisor = stride, rest = count;
        while (rest) exchange(divisor %= rest, rest);
        if (divisor == 1) return stride;
    }
}

// orders, records: jobs x penguins
// sequences: window x (last - first)
// shelves:   (window + 1) x chunks x (last - first); row r holds the tails of the window's last
//            r jobs, and row `window` the heads before the window
extern "C" __global__ void insertion_dive(Index first, Index last, int jobs, const Chunk* table,
                                  Index penguins, Index size, Job* orders, int* makespans,
                                  Job* records, int* record_makespans, Job* sequences,
                                  Chunk* shelves, const Key* seeds, Index tick, int window,
                                  int removed, int partial_moves, int full_moves,
                                  const int* thresholds, int first_dive, int last_dive) {
    const Chunk* times = stage(table, jobs);
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    auto order = column(orders, penguins, penguin);
    auto sequence = column(sequences, last - first, penguin - first);
    Shelf shelf{column(shelves, last - first, penguin - first)};

    for (int dive = first_dive; dive < last_dive; dive++) {
        Key shared = fork(run_stream_of(seeds, tick, penguin / size), dive);
        Key own = fork(stream_of(seeds, tick, penguin, size), dive);
        int start = smaller(larger(below(shared, 0, jobs) - window / 2, 0), jobs - window);
        Front heads;
        for (int at = 0; at < start; at++) heads.append(Row(times, order[at]));
        shelf.store(window, heads);
        Front tails;
        for (int at = jobs - 1; at >= start + window; at--) tails.prepend(Row(times, order[at]));
        shelf.store(0, tails);

        for (int at = 0; at < window; at++) sequence[at] = order[start + at];
        for (int out = 0; out < removed; out++) {
            relocate(sequence, below(own, out + 1, window - out), window - out - 1);
        }

        // A move scans `length` jobs, while the one to insert waits right behind them.
        int length = window - removed - 1, good_tails = 0, taken = 0, stride = 0, makespan = 0;
        for (int move = 0; move < partial_moves + removed + full_moves; move++) {
            if (partial_moves <= move && move < partial_moves + removed) {
                length++;
                stride = 0;
            } else {
                taken = stride ? (taken + stride) % (length + 1)
                               : below(shared, 3 * move + 1, length + 1);
                if (!stride) stride = coprime_stride(shared, 3 * move + 2, length + 1);
                relocate(sequence, taken, length);
                good_tails = smaller(good_tails, length - taken);
            }
            tails = shelf.load(good_tails);
#pragma unroll 1
            for (int row = good_tails + 1; row <= length; row++) {
                tails.prepend(Row(times, sequence[length - row]));
                shelf.store(row, tails);
            }
            Choice best = scan(times, jobs, sequence, length, sequence[length], shelf.load(window),
                               shelf, below(shared, 3 * move + 3, length + 1));
            relocate(sequence, length, best.place);
            good_tails = length - best.place;
            makespan = best.makespan;
        }

        if (makespan > makespans[penguin] + thresholds[below(own, 0, THRESHOLDS)]) continue;
        for (int at = 0; at < window; at++) order[start + at] = sequence[at];
        makespans[penguin] = makespan;
        if (makespan < record_makespans[penguin]) {
            copy(column(records, penguins, penguin), order, jobs);
            record_makespans[penguin] = makespan;
        }
    }
}
