package rgsep

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/linpoint/linpoint/harness/internal/rgsep/solve"
	"github.com/linpoint/linpoint/harness/internal/rgsep/syntax"
)

var seeds = []string{
	"invariant " + strings.Repeat("!", 20_000) + "emp",
	"invariant " + strings.Repeat("(", 20_000),
	"invariant " + strings.Repeat("1/2 ", 1000) + "top |-> _",
	strings.Repeat("region R {", 100),
	"region A { invariant top |-> x * [head |-> x]_B } region B { invariant head |-> _ action S: head |-> _ ~> head |-> nil }",
	"region R(x, n) { invariant x |-> {v: n} * 1/3 R(x, n) } invariant true at p(x): [x |-> {}]_R(x, _) * 2/3 R(x, 1)",
	"lock L(l): l |-> {v: v} * (v = 0 => 1/2 L(l)) invariant top |-> l * L(l)",
	"invariant 0/0 top |-> _ * 08/09 head |-> _ * 99999999999999999999/199999999999999999998 data |-> _",
	"pred S(x, _) = x |-> v ~> x |-> v + 1 pred T(x) = S(x, _) * S(head, [x, x]) ~> emp action A: T(top) invariant true",
	"pred S(x) = S(x) * S(x) ~> emp action A: S(top)",
	`use "f" use "" use "/f" use "../f" use "lib/treiber/../treiber/treiber.rgsep" (lseg, K)`,
	`region S { use "treiber/treiber.rgsep" } use "treiber/treiber.rgsep" (lseg) const A = 1`,
	`use "lib/mcas/mcas.rgsep" (J, FAILED, Place) use "gcd/gcd.rgsep"`,
}

func FuzzCompile(f *testing.F) {
	structures, library := os.DirFS("../../../structures"), fstest.MapFS{}
	files, _ := fs.Glob(structures, "*/*.rgsep")
	for _, file := range files {
		if text, err := fs.ReadFile(structures, file); err == nil {
			library[file] = &fstest.MapFile{Data: text}
			f.Add(text)
		}
	}
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	libraries := []syntax.Library{{Files: library}, {Name: "lib", Files: library}}
	namesAFile := regexp.MustCompile(`^(f|[\w/]+\.rgsep):`)
	f.Fuzz(func(t *testing.T, text []byte) {
		decls, err := syntax.Read(fstest.MapFS{"f": {Data: text}}, []string{"f"}, libraries)
		if err == nil {
			_, err = solve.Compile(decls, []string{"top", "head", "words", "control", "data", "loc", "coll", "mu", "offer"})
		}
		if err != nil && !namesAFile.MatchString(err.Error()) {
			t.Fatalf("the error does not name the file: %v", err)
		}
	})
}
