package rgsep

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/linpoint/linpoint/harness/internal/rgsep/solve"
	"github.com/linpoint/linpoint/harness/internal/rgsep/syntax"
)

func FuzzCompile(f *testing.F) {
	files, _ := filepath.Glob("../../../structures/*/*.rgsep")
	for _, file := range files {
		if text, err := os.ReadFile(file); err == nil {
			f.Add(text)
		}
	}
	f.Add([]byte("invariant " + strings.Repeat("!", 20_000) + "emp"))
	f.Add([]byte("invariant " + strings.Repeat("(", 20_000)))
	f.Fuzz(func(t *testing.T, text []byte) {
		decls, err := syntax.Parse("f", text)
		if err == nil {
			_, err = solve.Compile(decls, []string{"top", "head", "words", "control", "data"})
		}
		if err != nil && !strings.HasPrefix(err.Error(), "f:") {
			t.Fatalf("the error does not name the file: %v", err)
		}
	})
}
