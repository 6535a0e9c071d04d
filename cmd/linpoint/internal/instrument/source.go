package instrument

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/linpoint/linpoint/cmd/linpoint/internal/rewrite"
)

// rewriteMissing puts in the cache each unit that is not there and has no errors, which it returns.
func (g *graph) rewriteMissing(ctx context.Context) (skipped, err error) {
	missing := slices.DeleteFunc(slices.Clone(g.units), func(u *unit) bool { return u.cached })
	if len(missing) == 0 {
		return nil, nil
	}
	trim(filepath.Join(g.Cache, "rewritten"))
	typed, err := g.loadTypes(ctx, missing)
	if err != nil {
		return nil, err
	}
	for _, u := range missing {
		switch p := typed[u.files[0]]; {
		case p == nil:
			skipped = errors.Join(skipped, fmt.Errorf("%s could not be loaded", u.pkg.PkgPath))
		case len(p.Errors) > 0:
			skipped = errors.Join(skipped, p.Errors[0])
		case p.IllTyped:
			skipped = errors.Join(skipped, fmt.Errorf("%s imports a package that has errors", p.PkgPath))
		default:
			if err := store(u.folder, func(folder string) error { return g.rewriteUnit(u, p, folder) }); err != nil {
				return nil, err
			}
			u.cached = true
		}
	}
	return skipped, nil
}

// loadTypes returns the units' packages with their syntax and types, by file.
func (g *graph) loadTypes(ctx context.Context, units []*unit) (map[string]*packages.Package, error) {
	const mode = packages.LoadSyntax | packages.NeedModule
	// The tests of a dependency may import modules that the build does not have.
	var plain, tested []string
	for _, u := range units {
		switch {
		case strings.HasPrefix(u.pkg.PkgPath, "command-line-arguments"):
			tested = g.Patterns
		case strings.HasSuffix(u.files[0], "_test.go"):
			tested = append(tested, u.pkg.ForTest)
		default:
			plain = append(plain, u.pkg.PkgPath)
		}
	}
	typed := map[string]*packages.Package{}
	for i, patterns := range [][]string{slices.DeleteFunc(plain, func(path string) bool { return slices.Contains(tested, path) }), tested} {
		if len(patterns) == 0 {
			continue
		}
		loaded, err := g.load(ctx, mode, i == 1, patterns...)
		if err != nil {
			return nil, err
		}
		for _, p := range loaded {
			for _, file := range p.GoFiles {
				if typed[file] == nil || len(p.GoFiles) < len(typed[file].GoFiles) {
					typed[file] = p
				}
			}
		}
	}
	return typed, nil
}

func (g *graph) rewriteUnit(u *unit, p *packages.Package, folder string) error {
	source := &rewrite.Package{Fset: p.Fset, Types: p.Types, Info: p.TypesInfo, Standard: g.isStandard, Foreign: g.foreign}
	syntax := p.Syntax
	if !slices.Equal(p.GoFiles, p.CompiledGoFiles) {
		var err error
		if syntax, err = beforeCgo(p, source); err != nil {
			return err
		}
	}
	for _, file := range syntax {
		path := p.Fset.File(file.Pos()).Name()
		if !slices.Contains(u.files, path) {
			continue
		}
		text, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if len(text) != p.Fset.File(file.Pos()).Size() {
			return fmt.Errorf("%s changed while it was being rewritten", path)
		}
		if text, err = rewriteFile(source, file, text); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		if err := os.WriteFile(filepath.Join(folder, filepath.Base(path)), text, 0o666); err != nil {
			return err
		}
	}
	return nil
}

func rewriteFile(p *rewrite.Package, file *ast.File, source []byte) (_ []byte, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("rewriting it failed, which is linpoint's fault: %v; to do without, add -leave %s", r, p.Types.Path())
		}
	}()
	return p.File(file, source), nil
}

// beforeCgo returns a package's files as they were written, and not as cgo translates them, and
// gives source their types. What has a C type is left without one, and is not rewritten.
func beforeCgo(p *packages.Package, source *rewrite.Package) (files []*ast.File, err error) {
	for _, path := range p.GoFiles {
		file, err := parser.ParseFile(p.Fset, path, nil, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	source.Info = &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, FileVersions: map[*ast.File]string{},
	}
	config := types.Config{FakeImportC: true, Importer: imports(p.Types.Imports()), GoVersion: p.Types.GoVersion(), Error: func(error) {}}
	source.Types, _ = config.Check(p.PkgPath, p.Fset, files, source.Info) // the translation has been checked
	return files, nil
}

type imports []*types.Package

func (all imports) Import(path string) (*types.Package, error) {
	if i := slices.IndexFunc(all, func(p *types.Package) bool { return p.Path() == path }); i >= 0 {
		return all[i], nil
	}
	return nil, fmt.Errorf("%s is not imported", path)
}

// foreign implements rewrite.Package.Foreign.
func (g *graph) foreign(f *types.Func) string {
	switch path := f.Pkg().Path(); {
	case !g.isRewritten(path) && below(path, rewrite.Module):
		return ""
	case !g.isRewritten(path):
		return rewrite.NotRewritten
	case f.Signature().Recv() != nil:
		return ""
	case g.bodiless[path] == nil:
		g.bodiless[path] = bodiless(g.byPath[path].GoFiles)
	}
	return g.bodiless[f.Pkg().Path()][f.Name()]
}

// bodiless says, of each function that the files declare without a body, where its code is.
func bodiless(paths []string) map[string]string {
	found, links := map[string]string{}, map[string]string{}
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			continue // the compiler will report it
		}
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok && f.Body == nil {
				found[f.Name.Name] = "assembly"
			}
		}
		for _, group := range file.Comments {
			for _, comment := range group.List {
				if words := strings.Fields(comment.Text); len(words) == 3 && words[0] == "//go:linkname" {
					links[words[1]] = words[2]
				}
			}
		}
	}
	for name, target := range links {
		if found[name] != "" {
			found[name] = target
		}
	}
	return found
}
