"""The operators that only move jobs, and those of the fast path for the plain makespan."""
