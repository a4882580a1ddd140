// Each run's children and then its parents, as one list.

struct Pool {
    Index runs, child_size, parent_size;
    const Cost *child_costs, *parent_costs;

    __device__ Index size() const { return child_size + parent_size; }

    __device__ Cost cost(Index run, Index at) const {
        if (at < child_size) return child_costs[run * child_size + at];
        return parent_costs[run * parent_size + at - child_size];
    }

    __device__ Column<const Job> order(const Job* children, const Job* parents, Index run,
                                       Index at) const {
        if (at < child_size) return column(children, runs * child_size, run * child_size + at);
        return column(parents, runs * parent_size, run * parent_size + at - child_size);
    }
};

#define POOL_ARGUMENTS \
    Index runs, Index child_size, Index parent_size, const Cost *child_costs, const Cost *parent_costs
#define POOL (Pool{runs, child_size, parent_size, child_costs, parent_costs})
