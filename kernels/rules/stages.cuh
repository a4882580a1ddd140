// Stages of several machines. backends/cpu/rules/stages.py explains the keys and the held jobs.
//
// ALL_MACHINES  of all stages; MACHINES counts the stages
// JOB_BITS      the low bits of a key
#include "rules/pauses.cuh"

struct RulePrefix {
    static constexpr Time JOBS = (Time(1) << JOB_BITS) - 1;
    static constexpr int HELD = RULE_NUMBER & ALIKE ? 0 : ALL_MACHINES;
    Time keys[HELD + ALL_MACHINES] = {};
    Time last_end = 0;
    Cost cost = 0;
    OtherCosts others;

    __device__ explicit RulePrefix(const Shop&) {}

    __device__ void append(const Shop& shop, int job) {
        pass_on(shop, shop.terms(job).release << JOB_BITS | (job + 1), 0);
    }

    __device__ Cost finish(const Shop& shop) {
        const Time* firsts = shop.rule_table();
#pragma unroll 1
        for (int stage = 0; stage < MACHINES - 1; stage++) {
#pragma unroll 1
            for (int place = firsts[stage] + 1; place < firsts[stage + 1]; place++) {
                pass_on(shop, keys[HELD + place], stage + 1);
            }
        }
        if (CHARGE != LATEST) return cost;
        Cost energy = 0;
        for (int machine = firsts[MACHINES - 1]; machine < ALL_MACHINES; machine++) {
            energy += cost + SPREAD * Cost(keys[machine] >> JOB_BITS);
        }
        return energy;
    }

    __device__ Time end() const { return last_end; }

    __device__ Time free_at(const Shop& shop, int stage) const {
        const Time* firsts = shop.rule_table();
        Time last = 0;
        for (int at = firsts[stage]; at < firsts[stage + 1]; at++) last = larger(last, keys[at]);
        return last >> JOB_BITS;
    }

    // The job's key once it has ended here.
    __device__ Time start_on_the_best(const Shop& shop, Time key, int stage) {
        const Time* table = shop.rule_table();
        int job = (key & JOBS) - 1, chosen = -1;
        Time time = durations_of(shop.table, job)[stage], soonest = 0, least = 0;
        if (RULE_NUMBER & ALIKE) return (larger(key, keys[table[stage]]) & ~JOBS) + (time << JOB_BITS) + job + 1;
        if (RULE_NUMBER & SKIPS && !time) return key;
#pragma unroll 1
        for (int machine = table[stage]; machine < table[stage + 1]; machine++) {
            if (RULE_NUMBER & UNLIKE && (time = shop.columns(job)[machine] - 1) < 0) continue;
            int spans = MACHINES + 1 + machine, before = (keys[machine] & JOBS) - 1;
            Time ready = keys[machine] >> JOB_BITS;
            if (SETUPS) {
                Time setup = shop.setups_of(before < 0 ? shop.jobs : before, job)[stage];
                ready = worked(table, spans, ready, ready + setup);
            }
            Time start = larger(ready, key >> JOB_BITS), end = worked(table, spans, start, start + time);
            Time score = end + (RULE_NUMBER & THRIFTY ? THRIFT * time : 0);
            if (chosen < 0 || score < least) least = score, soonest = end, chosen = machine;
        }
        return keys[chosen] = soonest << JOB_BITS | (job + 1);
    }

    // Each stage takes a job, and hands on the first to end of those that it holds.
    __device__ void pass_on(const Shop& shop, Time key, int stage) {
        const Time* firsts = shop.rule_table();
#pragma unroll 1
        for (; stage < MACHINES && key; stage++) {
            Time done = key = start_on_the_best(shop, key, stage);
#pragma unroll 1
            for (int place = firsts[stage + 1] - 1; place > firsts[stage]; place--) {
                Time other = keys[HELD + place];
                keys[HELD + place] = larger(other, key), key = smaller(other, key);
            }
            keys[HELD + firsts[stage]] = key;
            if (stage < MACHINES - 1) continue;
            Terms terms = shop.terms((done & JOBS) - 1);
            if (shop.completions) shop.completions[(done & JOBS) - 1] = done >> JOB_BITS;
            last_end = larger(last_end, done >> JOB_BITS);
            cost = charged(cost, done >> JOB_BITS, terms.due, terms.weight);
            others.charge(shop, (done & JOBS) - 1, done >> JOB_BITS);
        }
    }
};
