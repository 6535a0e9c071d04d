package instrument

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/linpoint/linpoint/cmd/linpoint/internal/rewrite"
)

// A graph is the packages of a build, known only by their names and files, which is quick.
type graph struct {
	Options
	env         environment
	byPath      map[string]*packages.Package
	harness     map[string]bool // the import paths of what the harness is built from
	usesHarness bool
	units       []*unit
	keys        map[*packages.Package]string
	bodiless    map[string]map[string]string // see foreign
}

// A unit is files of one package that are rewritten together.
type unit struct {
	pkg    *packages.Package
	files  []string
	folder string // in the cache; its name is a hash of all that the copies depend on
	cached bool
}

func (o Options) load(ctx context.Context, mode packages.LoadMode, tests bool, patterns ...string) ([]*packages.Package, error) {
	return packages.Load(&packages.Config{Context: ctx, Mode: mode, Tests: tests, BuildFlags: o.Flags}, patterns...)
}

func loadGraph(ctx context.Context, o Options, env environment) (*graph, error) {
	const mode = packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule | packages.NeedForTest
	roots, err := o.load(ctx, mode, true, o.Patterns...)
	if err != nil {
		return nil, err
	}
	g := &graph{
		Options: o, env: env, byPath: map[string]*packages.Package{}, harness: map[string]bool{},
		keys: map[*packages.Package]string{}, bodiless: map[string]map[string]string{},
	}
	all := slices.Collect(packages.Postorder(roots))
	slices.SortFunc(all, func(a, b *packages.Package) int { return strings.Compare(a.ID, b.ID) }) // a package comes before its test variants
	for _, p := range all {
		if g.byPath[p.PkgPath] == nil || p.ForTest == p.PkgPath {
			g.byPath[p.PkgPath] = p
		}
	}
	harness := g.byPath[rewrite.Harness]
	if g.usesHarness = harness != nil && len(harness.GoFiles) > 0; g.usesHarness {
		for p := range packages.Postorder([]*packages.Package{harness}) {
			g.harness[p.PkgPath] = true
		}
	}
	if !g.harness[rewrite.Hooks] && !slices.ContainsFunc(all, func(p *packages.Package) bool { return len(p.Errors) > 0 }) {
		if hooks, err := o.load(ctx, packages.NeedFiles, false, rewrite.Hooks); err != nil || len(hooks) != 1 || len(hooks[0].GoFiles) == 0 {
			return nil, ErrNoLinpoint
		}
	}
	return g, g.findUnits(all)
}

func (g *graph) isStandard(path string) bool {
	p := g.byPath[path]
	return p == nil || p.Module == nil && path != "command-line-arguments" && !strings.HasSuffix(path, "_test")
}

func below(path, root string) bool { return path == root || strings.HasPrefix(path, root+"/") }

func (g *graph) isRewritten(path string) bool {
	return !g.isStandard(path) && !g.harness[path] && !below(path, rewrite.Harness) &&
		!slices.ContainsFunc(g.Leave, func(root string) bool { return below(path, strings.TrimSuffix(root, "/...")) })
}

func (g *graph) findUnits(all []*packages.Package) error {
	tool, err := ownIdentity()
	if err != nil {
		return err
	}
	taken := map[string]bool{}
	for _, p := range all {
		u := &unit{pkg: p, files: slices.DeleteFunc(slices.Clone(p.GoFiles), func(file string) bool { return taken[file] })}
		if generated := p.Name == "main" && strings.HasSuffix(p.ID, ".test"); generated || len(u.files) == 0 || !g.isRewritten(p.PkgPath) {
			continue
		}
		for _, file := range u.files {
			taken[file] = true
		}
		key, err := g.keyOf(p)
		if err != nil {
			return err
		}
		u.folder = filepath.Join(g.Cache, "rewritten", fmt.Sprintf("%.16x", sha256.Sum256(fmt.Append(nil, tool, g.env.GOVERSION, g.Leave, key, u.files))))
		u.cached = touch(u.folder)
		g.units = append(g.units, u)
	}
	return nil
}

// keyOf returns a hash of a package's source, and of that of all it imports.
func (g *graph) keyOf(p *packages.Package) (string, error) {
	if key, known := g.keys[p]; known {
		return key, nil
	}
	g.keys[p] = "" // for a cycle, which the compiler will report
	text := fmt.Append(nil, p.PkgPath, p.GoFiles, g.isRewritten(p.PkgPath))
	if p.Module != nil {
		text = append(text, p.Module.GoVersion...)
	}
	for _, file := range p.GoFiles {
		if g.isStandard(p.PkgPath) || within(file, g.env.GOMODCACHE) { // these never change
			break
		}
		source, err := os.ReadFile(file)
		if err != nil {
			return "", err
		}
		text = fmt.Append(text, sha256.Sum256(source))
	}
	for _, path := range slices.Sorted(maps.Keys(p.Imports)) {
		key, err := g.keyOf(p.Imports[path])
		if err != nil {
			return "", err
		}
		text = append(text, key...)
	}
	g.keys[p] = fmt.Sprintf("%x", sha256.Sum256(text))
	return g.keys[p], nil
}
