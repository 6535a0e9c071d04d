// Package instrument prepares a build in which packages are replaced by their rewritten copies.
// It changes none of the user's files.
package instrument

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/linpoint/linpoint/cmd/linpoint/internal/rewrite"
)

// tag brings package hooks into a build, and tells the harness that it is there.
const tag = "linpoint_rewritten"

// Options say what to rewrite.
type Options struct {
	Patterns []string
	// Flags are those of the go command that bear on which files are built, with their values
	// after "=".
	Flags []string
	// Leave has the import paths of packages to leave as they are, with all that is below them.
	Leave []string
	// Cache is the folder for copies.
	Cache string
}

// A Build is what the go command needs to use the copies.
type Build struct {
	Flags []string
	// UsesHarness says that some test imports package harness.
	UsesHarness bool
	// Skipped says why some packages were not rewritten. Most likely they do not compile.
	Skipped error

	folder string
	copies map[string]string // by original
}

// ErrNoLinpoint says that the main module does not require linpoint.
var ErrNoLinpoint = errors.New("the module does not require a linpoint that has " + rewrite.Hooks)

// Prepare rewrites the packages that match the patterns, their tests, and all that those depend on
// outside the standard library and linpoint's own harness. Close the result.
func Prepare(ctx context.Context, o Options) (*Build, error) {
	env, err := readEnvironment(ctx)
	if err != nil {
		return nil, err
	}
	tags := tag
	if own := env.flag(o.Flags, "tags"); own != "" {
		tags += "," + strings.Join(strings.FieldsFunc(own, func(r rune) bool { return r == ',' || r == ' ' }), ",")
	}
	if env.flag(o.Flags, "overlay") != "" {
		return nil, errors.New("-overlay cannot be given, since linpoint test needs it for the rewritten files")
	}
	for _, name := range []string{"cover", "covermode", "coverpkg", "coverprofile"} {
		if value := env.flag(o.Flags, name); value != "" && value != "false" {
			return nil, fmt.Errorf("-%s cannot be given, since the go command would then build the original files and not the rewritten ones; "+
				"measure coverage with go test", name)
		}
	}
	o.Flags = append(slices.Clone(o.Flags), "-tags="+tags)
	if len(o.Patterns) == 0 {
		o.Patterns = []string{"."}
	}

	g, err := loadGraph(ctx, o, env)
	if err != nil {
		return nil, err
	}
	b := &Build{UsesHarness: g.usesHarness, copies: map[string]string{}}
	if b.Skipped, err = g.rewriteMissing(ctx); err != nil {
		return nil, err
	}
	if b.folder, err = os.MkdirTemp("", "linpoint-"); err != nil {
		return nil, err
	}
	overlay := filepath.Join(b.folder, "overlay.json")
	b.Flags = []string{"-tags=" + tags, "-overlay=" + overlay}
	if err := b.writeOverlay(overlay, g); err != nil {
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

// Close removes the files that only this build needs.
func (b *Build) Close() error { return os.RemoveAll(b.folder) }

func (b *Build) writeOverlay(path string, g *graph) error {
	replace := map[string]string{}
	moved := map[*packages.Module]string{}
	for _, u := range g.units {
		for _, original := range u.files {
			if !u.cached {
				continue
			}
			place := original
			if m := u.pkg.Module; m != nil && within(m.Dir, g.env.GOMODCACHE) {
				folder, err := g.copyModule(m)
				if err != nil {
					return fmt.Errorf("copying %s out of the module cache: %w", m.Path, err)
				}
				moved[m], place = folder, filepath.Join(folder, strings.TrimPrefix(original, m.Dir))
			}
			b.copies[original] = filepath.Join(u.folder, filepath.Base(original))
			replace[place] = b.copies[original]
		}
	}
	if len(moved) > 0 {
		original, text, err := g.redirect(moved)
		if err != nil {
			return err
		}
		replace[original] = filepath.Join(b.folder, filepath.Base(original))
		if err := os.WriteFile(replace[original], text, 0o666); err != nil {
			return err
		}
	}
	text, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o666)
}

func within(path, folder string) bool {
	return strings.HasPrefix(path, folder+string(filepath.Separator))
}
