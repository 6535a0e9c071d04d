package lockfree

import (
	"fmt"
	"strings"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/reclaim"
	"github.com/linpoint/linpoint/structures/reclaim/scheme"
	"github.com/linpoint/linpoint/structures/reclaim/subject"
)

// Structures returns the structures of this package, ready to be checked or measured.
func Structures() []subject.Structure {
	return []subject.Structure{
		counter(),
		subject.OfStack("treiber", NewStack[int]),
		subject.OfQueue("ms-queue", NewQueue[int]),
		subject.OfSet("harris-michael", func(s reclaim.Scheme, _ int) *Set[int] { return NewSet[int](s) }),
		hashSet(),
	}
}

// Named returns the structure with the given name.
func Named(name string) (subject.Structure, error) {
	var names []string
	for _, s := range Structures() {
		if s.Name() == name {
			return s, nil
		}
		names = append(names, s.Name())
	}
	return subject.Structure{}, fmt.Errorf("%q is no structure with a reclaiming form; those are %s", name, strings.Join(names, ", "))
}

func counter() subject.Structure { return subject.OfCounter("counter", NewCounter) }

func hashSet() subject.Structure { return subject.OfSet("hash-set", newIntSet) }

// newIntSet uses Fibonacci hashing, whose good bits are the high ones.
func newIntSet(s reclaim.Scheme, size int) *HashSet[int] {
	return NewHashSet(s, size, func(key int) uint64 { return uint64(key) * 0x9e3779b97f4a7c15 >> 32 })
}

// Subjects returns the counter and the hash set under Go's collector, each followed by its seeded
// faults. Those of the schemes are shown on the counter, as in the paper.
func Subjects() []harness.Subject {
	subjects := []harness.Subject{counter().Subject("counter", scheme.GC(), harness.NonBlocking())}
	fault := func(name string, s subject.Structure, under reclaim.Scheme, kind harness.Kind) {
		subjects = append(subjects, s.Subject(s.Name()+"/"+name, under, harness.Expect(kind)))
	}
	ofScheme := func(name string, kind harness.Kind) {
		faulty, err := scheme.Named(name)
		if err != nil {
			panic(err) // a slip in the names below
		}
		fault(name, counter(), faulty, kind)
	}
	ofScheme("hazard-not-validated", harness.UseAfterFree)
	ofScheme("hazard-cleared-early", harness.UseAfterFree)
	ofScheme("rcu-skips-thread", harness.GracePeriod)
	ofScheme("epoch-advanced-early", harness.GracePeriod)
	ofScheme("hazard-drops-orphans", harness.Leak)
	fault("goes-backwards", subject.OfCounter("counter", func(s reclaim.Scheme) *goesBackwards {
		return &goesBackwards{Counter: NewCounter(s)}
	}), scheme.Immediate(), harness.UseAfterFree)

	subjects = append(subjects, hashSet().Subject("hash-set", scheme.GC(), harness.NonBlocking()))
	fault("retired-twice", subject.OfSet("hash-set", func(s reclaim.Scheme, size int) *retiredTwice {
		return &retiredTwice{newIntSet(s, size)}
	}), scheme.Hazard(), harness.DoubleFree)
	fault("never-retired", subject.OfSet("hash-set", func(s reclaim.Scheme, size int) *neverRetired {
		return &neverRetired{newIntSet(s, size)}
	}), scheme.Hazard(), harness.Leak)
	return subjects
}
