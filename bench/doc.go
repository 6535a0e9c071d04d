// Package bench holds linpoint's benchmarks. docs/performance.md has their
// figures, and "make bench" runs them.
package bench
