package harness_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/linpoint/linpoint/harness"
)

// folder takes names and texts by turns.
func folder(files ...string) fstest.MapFS {
	fsys := fstest.MapFS{}
	for i := 0; i < len(files); i += 2 {
		fsys[files[i]] = &fstest.MapFile{Data: []byte(files[i+1])}
	}
	return fsys
}

// lists is a library whose own invariant would not hold of a lockedStack.
var lists = harness.Library("lists", folder(
	"list.rgsep", `use "end/end.rgsep"
		pred list(x, A) = end(x, A) | x |-> {value: v, next: y} * list(y, B) * A = v :: B
		pred Take(t)  = mu |-> FREE * top |-> x * list(x, _) ~> mu |-> t
		pred Give     = mu |-> tid ~> mu |-> FREE * top |-> x * list(x, _)
		invariant nonesuch |-> {nonesuch: Abs} * nonesuch = nil`,
	"end/end.rgsep", "const FREE = 0\npred end(x, A) = x = nil * A = []",
	"broken.rgsep", "\npred p( = emp",
	"empty.rgsep", "# nothing",
))

const usingProof = `use "lists/list.rgsep" (list, Take, Give)
const FREE = 7
pred end(x) = x != FREE
invariant mu |-> 0 * top |-> x * list(x, Abs) | mu |-> t * t != 0 * end(t)
action Acquire: Take(tid)
action Release: Give()
at holding: top |-> x * list(x, Abs)
`

func TestUseTakesOnlyWhatItNames(t *testing.T) {
	wantExercised(t, zero[lockedStack], stackModel, lists, proof(usingProof))
	wantBroken(t, zero[lockedStack], usingProof, []variant{
		{"Take(tid)", "Take(0)", "guarantee:"},
		{"Take(tid)", "Take(_) * Abs = []", "guarantee:"},
		{"Give()", "Give() ~> Abs = []", "guarantee:"},
		{"* list(x, Abs) |", "* list(x, reverse(Abs)) |", "it got furthest at lists/list.rgsep:2"},
	}, stackModel, lists)
}

func TestUseTakesAWholeFileOnce(t *testing.T) {
	files := folder("proofs/main.rgsep", `use "left.rgsep" use "../right.rgsep" use "left.rgsep" (list)`,
		"proofs/left.rgsep", `use "../base.rgsep"`, "right.rgsep", `use "./base.rgsep"`, "base.rgsep", lockedProof)
	r := run(t, harness.Explore, zero[lockedStack], stackModel, harness.Annotations(files, "proofs/main.rgsep", "base.rgsep"))
	if r.Verdict != harness.Pass || len(r.Coverage) != 3 || r.Coverage[0].Where != "base.rgsep:4" {
		t.Error(r, r.Coverage)
	}
}

func TestUseInARegionPutsTheFileThere(t *testing.T) {
	own := proof(lockedProof)
	inRegion := func(more string) harness.Option {
		return harness.Annotations(folder("new.rgsep", `region S { use "stack.rgsep" } `+more), "new.rgsep")
	}
	wantExercised(t, zero[lockedStack], stackModel, own, inRegion("at holding: [mu |-> tid]_S"))
	wantFailure(t, run(t, harness.Explore, zero[lockedStack], stackModel, own, inRegion("at holding: [mu |-> 0]_S")), harness.Annotation, "assertion:")
}

func TestBadUsesAreRefused(t *testing.T) {
	const picks = `"lists/list.rgsep" (list, Take, Give)`
	wantRefused(t, zero[lockedStack], usingProof, []variant{
		{"lists/list", "lsits/list", `stack.rgsep:1: there is no file "lsits/list.rgsep" beside this one or in a library; the libraries are lists`},
		{"lists/list", "lists/../../list", "there is no file"},
		{"lists/list", "/lists/list", "must be relative to this file"},
		{"lists/list.rgsep", "", `stack.rgsep:1: "" is not the name of a file`},
		{"lists/list", "lists/broken", `lists/broken.rgsep:2: "(" is never closed (used at stack.rgsep:1)`},
		{"lists/list", "lists/empty", `stack.rgsep:1: "lists/empty.rgsep" declares nothing`},
		{"lists/list", "stack", "stack.rgsep:1: the files use one another in a cycle: stack.rgsep → stack.rgsep"},
		{"Take, Give", "Take, Gvie", `stack.rgsep:1: "lists/list.rgsep" has no constant or predicate Gvie; it has FREE, end, list, Take, Give`},
		{"Take, Give", "Take, Give, end", "stack.rgsep:3: pred end is already declared at lists/end/end.rgsep:2"},
		{"Take, Give", "Take", "stack.rgsep:6: unknown predicate or function Give"},
		{picks, `"lists/list.rgsep"`, "stack.rgsep:2: const FREE is already declared at lists/end/end.rgsep:1"},
		{"const FREE = 7", "const FREE = 7 const B = 1", "stack.rgsep:2: the name B is taken: it is a variable at lists/list.rgsep:2"},
		{"Give()", "mu |-> tid", "stack.rgsep:6: action Release has no ~>"},
		{"Give()", "Give() | Take(1)", "stack.rgsep:6: Give has a ~>, so it can only be joined by *"},
		{"Give()", "emp ~> Give()", "stack.rgsep:6: Give has a ~>"},
		{"holding:", "holding: Give() *", "stack.rgsep:7: Give has a ~>"},
		{"Give()", "Loop() pred Loop = Loop() ~> emp", "stack.rgsep:6: Loop has a ~>, so it cannot be recursive"},
		{"Take(tid)", "Take(tdi)", "stack.rgsep:5: tdi appears only once"},
	}, stackModel, lists)

	chain := []string{"40", "invariant true"}
	for i := range 40 {
		chain = append(chain, fmt.Sprint(i), fmt.Sprintf(`use "%d"`, i+1))
	}
	for want, option := range map[string]harness.Option{
		"b:1: the files use one another in a cycle: a → b → a":                  harness.Annotations(folder("0", `use "a"`, "a", `use "b"`, "b", `use "a"`), "0"),
		`0:1: there is no file "a" beside this one; harness.Library adds those`: harness.Annotations(folder("0", `use "a"`), "0"),
		"more than 32 deep":            harness.Annotations(folder(chain...), "0"),
		"harness.Library needs a name": harness.Library("", folder()),
	} {
		if _, err := try(t, harness.Explore, zero[lockedStack], option); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}
