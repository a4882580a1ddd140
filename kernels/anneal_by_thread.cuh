// A penguin in one thread, for populations that fill the device. A scan's heads stay in registers.
//
// Workspaces: (window + 2) rows x chunks x penguins of this launch. The first and the last row
// hold the heads and the tails outside the window. Fronts are the memory traffic, so they are packed.

using PackedFront = Packed<TAIL_BITS, RULE_STATE>;
// A further chunk holds `latest_start`.
constexpr int ROW_CHUNKS = PackedFront::CHUNKS + RELEASES;

struct Penguin {
    static constexpr int LANES = 1;
    Shop shop;
    Column<Job> order;
    Column<Chunk> fronts;
    int jobs, window, start = 0;

    __device__ static Index number(Index first) { return item_of_thread(first); }
    __device__ static int lane() { return 0; }
    __device__ static void meet() {}

    __device__ Penguin(const Shop& shop, Column<Job> order, int window,
                       Chunk* workspaces, Index chunks, Index first, Index last)
        : shop(shop), order(order), fronts(column(workspaces, last - first, number(first) - first)),
          jobs(shop.jobs), window(window) {}

    // Heads for the window's first `split` positions, and tails for the others. Gives the makespan.
    __device__ int load(int window_start, int split) {
        start = window_start;
        Front tails;
        store(window, tails);
        for (int at = jobs - start - 1; at >= split; at--) {
            tails.add<-1>(shop, job_in(at + 1), order[start + at]);
            if (at <= window) store(at, tails);
        }
        Front heads;
        store(-1, heads);
        for (int at = -start; at < split; at++) {
            heads.add<1>(shop, job_in(at - 1), order[start + at]);
            if (at >= -1) store(at, heads);
        }
        return joined(heads, shop.setups(job_in(split - 1), job_in(split)), split);
    }

    __device__ void unload() {}

    __device__ int advance(const Sweep& sweep, int position, int stop, int& makespan) {
        makespan = sweep.direction > 0 ? step<1>(sweep, position, makespan)
                                       : step<-1>(sweep, position, makespan);
        return position + 1;
    }

   private:
    __device__ Job& job_at(const Sweep& sweep, int position) const {
        return order[start + sweep.index(position)];
    }

    // The same by the window's index, and past the ends of the order too. Only setups need it.
    __device__ int job_in(int index) const {
        return SETUPS && unsigned(start + index) < unsigned(jobs) ? order[start + index] : jobs;
    }

    __device__ int latest_start(int index) const {
        return RELEASES ? int(fronts[(index + 2) * ROW_CHUNKS - 1].words[0]) : 0;
    }

    // The makespan of a front and the stored one that it faces.
    __device__ int joined(const Front& front, const Row& setups, int index) const {
        PackedFront other = packed(index);
#ifdef RULE_JOINS
        return join_fronts([&](int at) { return front.at[at]; }, [&](int at) { return other.after(0, at); });
#else
        int longest = larger(front.latest_start, latest_start(index));
        UNROLL for (int slot = 0; slot < RULE_STATE; slot++) {
            int ready = SETUPS && slot < MACHINES ? setups.after(front.at[slot], slot) : front.at[slot];
            longest = larger(longest, other.after(ready, slot));
        }
        return longest;
#endif
    }

    __device__ PackedFront packed(int index) const {
        return PackedFront(&fronts[(index + 1) * ROW_CHUNKS], fronts.stride);
    }

    __device__ Front unpacked(int index) const {
        PackedFront stored = packed(index);
        Front front;
        UNROLL for (int slot = 0; slot < RULE_STATE; slot++) front.at[slot] = stored.after(0, slot);
        front.latest_start = latest_start(index);
        return front;
    }

    __device__ void store(int index, const Front& front) const {
        constexpr int PER_CHUNK = 128 / TAIL_BITS;
        UNROLL for (int chunk = 0; chunk < PackedFront::CHUNKS; chunk++) {
            Chunk fields = {};
#pragma unroll
            for (int field = 0; field < PER_CHUNK; field++) {
                int machine = chunk * PER_CHUNK + field, bit = field * TAIL_BITS;
                if (machine >= RULE_STATE) break;
                fields.words[bit / 32] += unsigned(front.at[machine]) << bit % 32;
            }
            fronts[(index + 1) * ROW_CHUNKS + chunk] = fields;
        }
        if (RELEASES) fronts[(index + 2) * ROW_CHUNKS - 1].words[0] = front.latest_start;
    }

    // Adds the jobs from `first` to `last` to the front before them, and stores each result.
    template <int DIRECTION>
    __device__ void extend(int first, int last) const {
        Front front = unpacked(first - DIRECTION);
#pragma unroll 1
        for (int index = first; index != last + DIRECTION; index += DIRECTION) {
            front.add<DIRECTION>(shop, job_in(index - DIRECTION), order[start + index]);
            store(index, front);
        }
    }

    template <int DIRECTION>
    __device__ int step(const Sweep& sweep, int position, int makespan) const {
        int block = sweep.trip.block, distance = 0;
        if (sweep.reach(position) > 0) {
            distance = block == 1   ? scan<DIRECTION, 1>(sweep, position, makespan)
                       : block == 2 ? scan<DIRECTION, 2>(sweep, position, makespan)
                                    : scan<DIRECTION, 3>(sweep, position, makespan);
        }
        if (distance) {
            for (int held = position + block - 1; held >= position; held--) {
                Job job = job_at(sweep, held);
                for (int at = held; at < held + distance; at++) {
                    job_at(sweep, at) = job_at(sweep, at + 1);
                }
                job_at(sweep, held + distance) = job;
            }
            int last = position + distance + block - 1;
            extend<-DIRECTION>(sweep.index(last), sweep.index(position + 1));
        }
        extend<DIRECTION>(sweep.index(position), sweep.index(position));
        return makespan;
    }

    // Taillard's scan. Returns how far the block moves, and updates the makespan.
    template <int DIRECTION, int BLOCK>
    __device__ int scan(const Sweep& sweep, int position, int& makespan) const {
        int draw = sweep.bath.draw(position), distance = 0, now = makespan;
        unsigned least = sweep.bath.key(draw, 0, 0);
        int reach = sweep.reach(position);
        Front heads = unpacked(sweep.index(position - 1));
#if TAILLARD
        Row first(shop.table, job_at(sweep, position));
        Row second(shop.table, job_at(sweep, position + (BLOCK > 1)));
        Row third(shop.table, job_at(sweep, position + BLOCK - 1));
        // While a place is scored, the next one's times and tails are on their way from memory,
        // and so is the job of the place after that. Past the reach, the last is loaded again.
        int furthest = position + reach + BLOCK - 1;
        Row next_times(shop.table, job_at(sweep, position + BLOCK));
        PackedFront next_tails = packed(sweep.index(position + BLOCK + 1));
        int next_job = job_at(sweep, smaller(position + BLOCK + 1, furthest));
#endif
#pragma unroll 1
        for (int place = 1; place <= reach; place++) {
            int at = position + place + BLOCK - 1;
#if TAILLARD  // All in one pass over the machines, with no second front.
            Row passed = next_times;
            PackedFront tails = next_tails;
            next_times = Row(shop.table, next_job);
            next_tails = packed(sweep.index(smaller(at + 1, furthest) + 1));
            next_job = job_at(sweep, smaller(at + 2, furthest));
            int head = 0, ends[3] = {}, found = 0;
            EACH_MACHINE(count) {
                int machine = DIRECTION > 0 ? count : MACHINES - 1 - count;
                head = heads.at[machine] = passed.after(larger(head, heads.at[machine]), machine);
                ends[0] = first.after(larger(ends[0], head), machine);
                if (BLOCK > 1) ends[1] = second.after(larger(ends[1], ends[0]), machine);
                if (BLOCK > 2) ends[2] = third.after(larger(ends[2], ends[1]), machine);
                found = larger(found, tails.after(ends[BLOCK - 1], machine));
            }
#else
            int beyond = sweep.index(at + 1), last = job_at(sweep, at), next = job_in(beyond);
            heads.add<DIRECTION>(shop, job_in(sweep.index(place > 1 ? at - 1 : position - 1)), last);
            Front placed = heads;
#pragma unroll 1
            for (int held = position; held < position + BLOCK; last = job_at(sweep, held++)) {
                placed.add<DIRECTION>(shop, last, job_at(sweep, held));
            }
            Row setups = DIRECTION > 0 ? shop.setups(last, next) : shop.setups(next, last);
            int found = joined(placed, setups, beyond);
#endif
            unsigned key = sweep.bath.key(draw, place, found - now);
            if (key < least) least = key, distance = place, makespan = found;
        }
        return distance;
    }
};
