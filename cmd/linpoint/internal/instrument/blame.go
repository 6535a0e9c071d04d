package instrument

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ast/astutil"
)

var position = regexp.MustCompile(`(?m)^(.+\.go):(\d+)(?::\d+)?: `)

// Blame explains the compiler's errors about copies whose originals do compile.
func (b *Build) Blame(output string) error {
	text := "the rewritten code does not compile, though yours does. That is linpoint's fault; please report it."
	if match := position.FindStringSubmatch(output); match != nil {
		path, _ := filepath.Abs(match[1]) // if this fails, so will reading it
		line, _ := strconv.Atoi(match[2])
		if construct := constructAt(path, line); construct != "" {
			text += fmt.Sprintf("\nThe construct is the %s at %s:%d", construct, match[1], line)
			text += "\nIts copy is " + b.copies[path]
		}
	}
	return fmt.Errorf("%s\nTo go on without rewriting a package, add -leave IMPORTPATH. The compiler said:\n%s", text, strings.TrimSpace(output))
}

// constructAt describes the innermost statement or declaration that has all of a line.
func constructAt(path string, line int) string {
	source, err := os.ReadFile(path)
	lines := strings.SplitAfter(string(source), "\n")
	if err != nil || line < 1 || line > len(lines) {
		return ""
	}
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, path, source, parser.SkipObjectResolution)
	if err != nil {
		return ""
	}
	code := strings.TrimSpace(lines[line-1])
	start := file.FileStart + token.Pos(len(strings.Join(lines[:line-1], ""))+strings.Index(lines[line-1], code))
	enclosing, _ := astutil.PathEnclosingInterval(file, start, start+1)
	for _, n := range enclosing {
		switch n.(type) {
		case ast.Stmt, ast.Decl:
			return fmt.Sprintf("%s %q", astutil.NodeDescription(n), code)
		}
	}
	return ""
}
