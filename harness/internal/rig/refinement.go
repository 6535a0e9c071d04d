package rig

import (
	"math"
	"slices"

	"github.com/linpoint/linpoint/harness/internal/execution"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/strategy"
	"github.com/linpoint/linpoint/models"
)

// An Abstraction is a coarse-grained version of the subject (Dongol and Derrick, "Proving
// Linearisability via Coarse-Grained Abstraction").
type Abstraction struct {
	Config Config
	// Methods gives its method for each of the subject's.
	Methods map[*scenario.Method]*scenario.Method
}

// Refined is the count of the executions on which refinement held.
const Refined = "histories found among the abstraction's"

const unrefined = "the abstraction's histories could not all be listed for some scenarios, so refinement was not checked on those"

// A historySet has histories of one scenario: for each list of results, the real-time orders.
type historySet map[models.Value][]precedence

// A precedence has, for each operation of the threads, the set of those that returned before its call.
type precedence []uint64

func historyOf(e *execution.Execution) (results models.Value, order precedence) {
	values := make([]models.Value, len(e.Scenario.Calls))
	for i := range values {
		values[i] = e.Result(i)
	}
	span := e.Scenario.Parallel()
	order = make(precedence, span.Len())
	for i := range order {
		call, _ := e.Times(span.First + i)
		for k := range order {
			if _, ret := e.Times(span.First + k); ret < call {
				order[i] |= 1 << k
			}
		}
	}
	return models.List(values...), order
}

// has reports whether e's history is in the set. A thread may idle after its call and before its
// return, so with each history the set has all those that order fewer operations.
func (set historySet) has(e *execution.Execution) bool {
	results, order := historyOf(e)
	return slices.ContainsFunc(set[results], func(known precedence) bool {
		return slices.EqualFunc(order, known, func(own, theirs uint64) bool { return own&^theirs == 0 })
	})
}

func (set historySet) add(e *execution.Execution) {
	if !set.has(e) {
		results, order := historyOf(e)
		set[results] = append(set[results], order)
	}
}

// refine does a job, and requires each history to be one of the abstraction's, which must all be
// linearisable.
func (r *Rig) refine(job Job) Report {
	const mostSchedules, mostOps = 200_000, 64
	if r.coarse == nil {
		r.coarse = New(r.Abstraction.Config, true)
	}
	set := historySet{}
	coarse := Job{Scenario: job.Scenario.With(r.Abstraction.Methods), Setting: job.Setting, Stop: job.Stop, visit: set.add}
	coarse.Stages = []Stage{{Strategy: strategy.Reduced(), Limit: mostSchedules}}
	var listing Report
	if job.Scenario.Parallel().Len() <= mostOps {
		listing = r.coarse.Do(coarse)
	}
	if listing.Err != nil {
		return listing
	}
	if listing.Schedules.Exhausted && listing.Failure == nil {
		job.allowed = set
	}

	report := r.do(job)
	switch {
	case listing.Failure != nil && report.Failure.Kind().Gravity() <= Annotation.Gravity():
		report.Failure, report.FailedAt = r.blameAbstraction(coarse, listing.Failure), report.Executions
		report.Failure.Scenario, report.Log = job.Scenario, report.Failure.Schedule
	case job.allowed == nil:
		if report.Schedules = (strategy.Coverage{}); !listing.Cut {
			report.Caveats = append(report.Caveats, unrefined)
		}
	}
	return report
}

// blameAbstraction returns a failure of the abstraction, with the fewest pre-emptions and a trace,
// as a fault in the subject's proof.
func (r *Rig) blameAbstraction(job Job, f *Failure) *Failure {
	const effort = 5000
	try := func(stage Stage) {
		job.Stages, job.Stop = []Stage{stage}, nil
		if found := r.coarse.Do(job).Failure; found != nil {
			f = found
		}
	}
	if !f.Hung {
		try(Stage{Strategy: strategy.Bounded(0, math.MaxInt), Limit: effort})
		try(Stage{Strategy: strategy.Replay(f.Schedule), Traced: true})
	}
	first := f.Findings[0]
	f.Findings = []Finding{{
		Kind: Annotation, Message: "refinement: the abstraction is itself wrong (" + string(first.Kind) + "): " + first.Message,
		Details: append(first.Details, "the history and the trace are the abstraction's"),
	}}
	return f
}

func (v *review) consultAbstraction() {
	if e := v.execution; v.allowed.has(e) {
		e.Counted = append(e.Counted, Refined)
	} else {
		v.findings = append(v.findings, Finding{Kind: Annotation, Message: "refinement: no schedule of the abstraction gives this history"})
	}
}
