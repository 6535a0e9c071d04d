// Package bench measures what schemes of memory reclamation cost, on lock-free structures.
//
// [Run] is what "linpoint bench" calls, and it takes your own schemes and structures as well as
// linpoint's. Package report writes its results. docs/reclamation.md gives the method.
//
// The package's own Go benchmarks are those of docs/performance.md, and "make bench" runs them.
package bench
