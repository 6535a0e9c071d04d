package instrument

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/tools/go/packages"
)

// copyModule returns a copy of a module that is in the module cache, where the go command allows
// no overlay.
func (g *graph) copyModule(m *packages.Module) (string, error) {
	name := strings.ReplaceAll(filepath.ToSlash(m.Dir[len(g.env.GOMODCACHE)+1:]), "/", "+")
	folder := filepath.Join(g.Cache, "modules", strings.ReplaceAll(name, "@", "+"))
	if touch(folder) {
		return folder, nil
	}
	trim(filepath.Dir(folder))
	return folder, store(folder, func(temporary string) error {
		if err := os.CopyFS(temporary, os.DirFS(m.Dir)); err != nil {
			return err
		}
		own := filepath.Join(temporary, "go.mod")
		if _, err := os.Stat(own); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return os.WriteFile(own, []byte("module "+modfile.AutoQuote(m.Path)+"\n"), 0o666)
	})
}

// A replacer is a go.mod or a go.work.
type replacer interface {
	AddReplace(oldPath, oldVersion, newPath, newVersion string) error
}

// redirect returns the path of the file that gives the build its modules, and a text for it in
// which some are replaced by their copies.
func (g *graph) redirect(moved map[*packages.Module]string) (path string, text []byte, err error) {
	if path, err = filepath.Abs(cmp.Or(g.env.GOWORK, g.env.flag(g.Flags, "modfile"), g.env.GOMOD)); err != nil {
		return "", nil, err
	}
	if text, err = os.ReadFile(path); err != nil {
		return "", nil, err
	}
	var file replacer
	var syntax *modfile.FileSyntax
	if g.env.GOWORK != "" {
		work, err := modfile.ParseWork(path, text, nil)
		if err != nil {
			return "", nil, err
		}
		file, syntax = work, work.Syntax
	} else {
		module, err := modfile.Parse(path, text, nil)
		if err != nil {
			return "", nil, err
		}
		file, syntax = module, module.Syntax
	}
	for m, folder := range moved {
		if err := file.AddReplace(m.Path, m.Version, folder, ""); err != nil {
			return "", nil, err
		}
	}
	return path, modfile.Format(syntax), nil
}
