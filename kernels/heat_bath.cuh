// The key of a place; backends/heat_bath.py has the formula.

__device__ inline int window_start(Key run_stream, int jobs, int window) {
    return smaller(larger(below(run_stream, 0, jobs) - window / 2, 0), jobs - window);
}

struct Trip {
    int reach, block;
};

struct Bath {
    int limit, shift, gain;
    const unsigned short* noise;  // from this penguin's seat on
    Key draws;                    // of this sweep

    __device__ int draw(int position) const { return below(draws, position, DRAWS); }

    __device__ unsigned key(int draw, int distance, int change) const {
        int clipped = smaller(larger(change + limit, 0), 2 * limit);
        return (clipped >> shift) * gain + noise[(draw + distance) & (DRAWS - 1)];
    }
};

// A sweep counts positions from its own end of the window.
struct Sweep {
    int window, direction;
    Trip trip;
    Bath bath;

    __device__ int index(int position) const {
        return direction > 0 ? position : window - 1 - position;
    }
    __device__ int reach(int position) const {
        return smaller(trip.reach, window - trip.block - position);
    }
};
