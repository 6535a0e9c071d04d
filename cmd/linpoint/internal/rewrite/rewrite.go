// Package rewrite turns a Go file into one that calls package harness/hooks wherever the
// scheduler must see what it does.
//
// It edits the text, and does not print a syntax tree, so that comments, directives and line
// numbers stay as they are. It never spells a type, which the file might have no way to name.
package rewrite

import (
	"bytes"
	"cmp"
	"fmt"
	"go/ast"
	"go/build/constraint"
	"go/token"
	"go/types"
	"go/version"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// The import paths that rewritten code depends on.
const (
	Module  = "github.com/linpoint/linpoint"
	Harness = Module + "/harness"
	Hooks   = Harness + "/hooks"
)

// prefix begins every name that is added to a file.
const prefix = "__lp"

// A Package is what must be known of a package to rewrite its files.
type Package struct {
	Fset  *token.FileSet
	Types *types.Package
	Info  *types.Info
	// Standard reports whether a package is in the standard library.
	Standard func(path string) bool
	// Foreign says what a function of a package outside the standard library is, if its code is
	// not rewritten: its go:linkname, "assembly", or any other reason. Otherwise it returns "".
	Foreign func(*types.Func) string
}

type rewriter struct {
	*Package
	source []byte
	base   int // the position of the source's first byte

	shared map[*types.Var]bool // local variables that another goroutine may reach
	header map[ast.Stmt]bool   // statements in the header of another, where no block may stand
	// bound has the text that stands for each expression that has been evaluated beforehand.
	bound map[ast.Expr]string
	names int
	// function is nil outside functions, where no scheduler runs. It has what to do on entry.
	function *[]string
	anchors  map[string]bool // uses of imports that might otherwise have none left
}

// File returns the rewritten text of one of p's files.
func (p *Package) File(file *ast.File, source []byte) []byte {
	r := &rewriter{
		Package: p, source: source, base: p.Fset.File(file.Pos()).Base(), shared: sharedLocals(p.Info, file),
		header: headers(file), bound: map[ast.Expr]string{}, anchors: map[string]bool{prefix + ".Version1": true},
	}
	var out bytes.Buffer
	out.WriteString(r.preamble(file))
	at := p.Fset.Position(file.Package)
	if !strings.ContainsAny(at.Filename, "*\n") {
		fmt.Fprintf(&out, "/*line %s:%d:%d*/", at.Filename, at.Line, max(at.Column, 1))
	} else {
		out.WriteString(r.line(file.Package))
	}
	fmt.Fprintf(&out, "%s; import %s %q", r.between(file.Package, file.Name.End()), prefix, Hooks)
	end := file.Name.End()
	for _, decl := range file.Decls {
		out.WriteString(r.between(end, decl.Pos()) + r.node(decl))
		end = decl.End()
	}
	out.WriteString(r.between(end, file.FileEnd) + "\n")
	for _, anchor := range slices.Sorted(maps.Keys(r.anchors)) {
		fmt.Fprintf(&out, "var _ = %s\n", anchor)
	}
	return out.Bytes()
}

// preamble returns what comes before the package clause. The hooks are generic, so an old file's
// version of Go is raised to the last that gave nothing a new meaning. The file is known to be in
// the build, so it needs no other constraint.
func (r *rewriter) preamble(file *ast.File) string {
	const least = "go1.21"
	text := strings.TrimPrefix(r.between(file.FileStart, file.Package), "\ufeff")
	if version.Compare(r.Info.FileVersions[file], least) >= 0 {
		return text
	}
	lines := slices.DeleteFunc(strings.SplitAfter(text, "\n"), func(line string) bool { return constraint.IsGoBuild(strings.TrimSpace(line)) })
	return "//go:build " + least + "\n\n" + strings.Join(lines, "")
}

func headers(file *ast.File) map[ast.Stmt]bool {
	header := map[ast.Stmt]bool{}
	for n := range ast.Preorder(file) {
		switch n := n.(type) {
		case *ast.IfStmt:
			header[n.Init] = true
		case *ast.SwitchStmt:
			header[n.Init] = true
		case *ast.TypeSwitchStmt:
			header[n.Init] = true
		case *ast.ForStmt:
			header[n.Init], header[n.Post] = true, true
		}
	}
	return header
}

func (r *rewriter) between(from, to token.Pos) string {
	return string(r.source[int(from)-r.base : int(to)-r.base])
}

func (r *rewriter) original(n ast.Node) string { return r.between(n.Pos(), n.End()) }

// line returns the directive that gives the text after it a position.
func (r *rewriter) line(pos token.Pos) string {
	at := r.Fset.Position(pos)
	return fmt.Sprintf("/*line :%d:%d*/", at.Line, max(at.Column, 1))
}

// site returns the literal by which the hooks know an expression.
func (r *rewriter) site(e ast.Expr) string {
	const longest = 40
	text := []rune(types.ExprString(e))
	if len(text) > longest {
		text = append(text[:longest-1], '…')
	}
	return strconv.Quote(r.where(e) + " " + string(text))
}

func (r *rewriter) where(n ast.Node) string {
	at := r.Fset.Position(n.Pos())
	return fmt.Sprintf("%s:%d", strings.ReplaceAll(filepath.Base(at.Filename), " ", "_"), at.Line)
}

func (r *rewriter) newName() string {
	r.names++
	return prefix + strconv.Itoa(r.names)
}

func hook(name string, args ...string) string {
	return prefix + "." + name + "(" + strings.Join(args, ", ") + ")"
}

// node returns the text of any node, after which positions are again those of the original.
func (r *rewriter) node(n ast.Node) string {
	var text string
	switch n := n.(type) {
	case *ast.ImportSpec:
		text = r.importSpec(n)
	case *ast.FuncDecl:
		text = r.withBody(n, n.Body)
	case ast.Expr:
		text = r.value(n)
	case ast.Stmt:
		text = r.statement(n)
	default:
		text = r.children(n, nil)
	}
	return r.aligned(n, text)
}

func (r *rewriter) aligned(n ast.Node, text string) string {
	if strings.Count(text, "\n") != r.Fset.PositionFor(n.End(), false).Line-r.Fset.PositionFor(n.Pos(), false).Line {
		return text + r.line(n.End())
	}
	return text
}

// edits give the text for some of a node's children.
type edits map[ast.Node]string

// children returns the text of a node with each of its children rewritten.
func (r *rewriter) children(n ast.Node, given edits) string {
	var b strings.Builder
	end := n.Pos()
	for _, child := range childrenOf(n) {
		text, ok := given[child]
		if ok {
			text = r.aligned(child, text)
		} else {
			text = r.node(child)
		}
		gap := r.between(end, child.Pos())
		if token.IsKeyword(gap[strings.LastIndexAny(gap, " \t\n/")+1:]) { // as in "return<-c"
			gap += " "
		}
		b.WriteString(gap + text)
		end = child.End()
	}
	return b.String() + r.between(end, n.End())
}

func childrenOf(n ast.Node) (children []ast.Node) {
	ast.Inspect(n, func(child ast.Node) bool {
		switch child.(type) {
		case nil, *ast.CommentGroup:
			return false
		case *ast.FuncType: // a declaration has its name inside its type
			if _, declared := n.(*ast.FuncDecl); declared {
				return true
			}
		}
		if child != n {
			children = append(children, child)
		}
		return child == n
	})
	slices.SortStableFunc(children, func(a, b ast.Node) int { return cmp.Compare(a.Pos(), b.Pos()) })
	return children
}

// withBody returns the text of a function.
func (r *rewriter) withBody(n ast.Node, body *ast.BlockStmt) string {
	if body == nil {
		return r.children(n, nil)
	}
	outer := r.function
	r.function = new([]string)
	text := r.node(body)
	onEntry := strings.Join(*r.function, "")
	r.function = outer
	return r.children(n, edits{body: "{" + onEntry + text[1:]})
}

func (r *rewriter) importSpec(spec *ast.ImportSpec) string {
	path, _ := strconv.Unquote(spec.Path.Value) // it has been parsed
	if dropIn, has := dropIns[path]; has {
		return r.children(spec, edits{spec.Path: strconv.Quote(dropIn)})
	}
	return r.original(spec)
}
