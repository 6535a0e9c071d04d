package syntax

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// A Library is where to look for a file that is not beside the one that uses it.
type Library struct {
	// Name is the folder that its files seem to be in, or "" for none.
	Name  string
	Files fs.FS
}

// deepestUse ends a cycle that links in the file system disguise.
const deepestUse = 32

// A source is a file in one of a reader's libraries.
type source struct {
	library int
	path    string
}

type reader struct {
	libraries []Library // the first has the files that were named
	done      map[source][]*Decl
	open      []source
	taken     [][]*Decl // by each use
}

// Read returns the declarations of the named files, with each use replaced by what it takes.
// Whatever is reached twice is taken once. Of libraries that have a file, the last is used.
func Read(fsys fs.FS, names []string, libraries []Library) ([]*Decl, error) {
	r := &reader{libraries: slices.Concat(libraries, []Library{{Files: fsys}}), done: map[source][]*Decl{}}
	slices.Reverse(r.libraries)
	var all []*Decl
	for _, name := range names {
		file := source{0, name}
		text, err := r.text(file)
		if err != nil {
			return nil, err
		}
		decls, err := r.resolve(file, text)
		if err != nil {
			return nil, err
		}
		all = append(all, decls...)
	}
	all = distinct(all)
	return all, r.checkCapture(all)
}

func (r *reader) name(s source) string {
	if library := r.libraries[s.library].Name; library != "" {
		return library + "/" + s.path
	}
	return s.path
}

// text is fs.ReadFile, but reads no more of a stream than Parse needs to refuse it as too large.
func (r *reader) text(s source) ([]byte, error) {
	fsys := r.libraries[s.library].Files
	if whole, ok := fsys.(fs.ReadFileFS); ok {
		return whole.ReadFile(s.path)
	}
	file, err := fsys.Open(s.path)
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(file, maxSize+1))
	return text, errors.Join(err, file.Close())
}

func (s source) clean() source { return source{s.library, path.Clean(filepath.ToSlash(s.path))} }

func (r *reader) resolve(file source, text []byte) ([]*Decl, error) {
	if decls, ok := r.done[file.clean()]; ok {
		return decls, nil
	}
	parsed, err := Parse(r.name(file), text)
	if err != nil {
		return nil, err
	}
	r.open = append(r.open, file.clean())
	var decls []*Decl
	for _, d := range parsed {
		if d.Keyword != Use {
			decls = append(decls, d)
			continue
		}
		taken, err := r.use(file.clean(), d)
		if err != nil {
			return nil, err
		}
		r.taken, decls = append(r.taken, taken), append(decls, taken...)
	}
	r.open, r.done[file.clean()] = r.open[:len(r.open)-1], distinct(decls)
	return r.done[file.clean()], nil
}

func (r *reader) use(from source, use *Decl) ([]*Decl, error) {
	file, text, err := r.find(from, use)
	if err != nil {
		return nil, err
	}
	if i := slices.Index(r.open, file); i >= 0 {
		var cycle []string
		for _, s := range r.open[i:] {
			cycle = append(cycle, r.name(s))
		}
		return nil, use.Errorf("the files use one another in a cycle: %s → %s", strings.Join(cycle, " → "), r.name(file))
	} else if len(r.open) > deepestUse {
		return nil, use.Errorf("files use one another more than %d deep", deepestUse)
	}
	decls, err := r.resolve(file, text)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%w (used at %v)", err, use.Pos)
	case len(decls) == 0:
		return nil, use.Errorf("%q declares nothing", use.Name)
	case use.Params != nil:
		if decls, err = pick(decls, use); err != nil {
			return nil, err
		}
	}
	placed := make([]*Decl, len(decls))
	for i, d := range decls {
		if placed[i] = new(*d); d.In == "" && d.Keyword != Region && d.Keyword != Lock {
			placed[i].In = use.In
		}
	}
	return placed, nil
}

// find looks beside the file that has the use, and then in the libraries.
func (r *reader) find(from source, use *Decl) (source, []byte, error) {
	if path.IsAbs(use.Name) {
		return source{}, nil, use.Errorf("%q must be relative to this file, or begin with the name of a library", use.Name)
	}
	places, names := []source{{from.library, path.Join(path.Dir(from.path), use.Name)}}, []string{}
	for i, library := range r.libraries[1:] {
		if library.Name == "" {
			places = append(places, source{i + 1, path.Clean(use.Name)})
			continue
		}
		names = append(names, library.Name)
		if rest, ok := strings.CutPrefix(use.Name, library.Name+"/"); ok {
			places = append(places, source{i + 1, path.Clean(rest)})
		}
	}
	for _, place := range places {
		text, err := r.text(place)
		if err == nil {
			return place, text, nil
		} else if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrInvalid) {
			return source{}, nil, use.Errorf("cannot use %q: %q", use.Name, err)
		}
	}
	if len(names) == 0 {
		return source{}, nil, use.Errorf("there is no file %q beside this one; harness.Library adds those of another package", use.Name)
	}
	return source{}, nil, use.Errorf("there is no file %q beside this one or in a library; the libraries are %s", use.Name, strings.Join(names, ", "))
}

// pick returns the constants and predicates that a use names. Those that they need come too,
// under names that no file can write.
func pick(decls []*Decl, use *Decl) (picked []*Decl, err error) {
	offered := map[Op]map[string]*Decl{Name: {}, Apply: {}} // by the kind of node that refers to them
	var known []string
	for _, d := range decls {
		if op, ok := map[Keyword]Op{Const: Name, Pred: Apply}[d.Keyword]; ok {
			offered[op][d.Name], known = d, append(known, d.origin.Name)
		}
	}
	var needed []*Decl
	need := func(d *Decl) (name string) {
		if !slices.Contains(needed, d) {
			needed = append(needed, d)
		}
		if slices.Contains(use.Params, d.Name) {
			return d.Name
		}
		return d.File + ":" + d.origin.Name
	}
	for _, name := range use.Params {
		if offered[Name][name] == nil && offered[Apply][name] == nil {
			return nil, use.Errorf("%q has no constant or predicate %s; it has %s", use.Name, name, strings.Join(known, ", "))
		}
		for _, op := range []Op{Name, Apply} {
			if d := offered[op][name]; d != nil {
				need(d)
			}
		}
	}
	rename := func(n *Node) *Node {
		if d := offered[n.Op][n.Word]; d != nil {
			n.Word = need(d)
		}
		return n
	}
	for i := 0; i < len(needed); i++ {
		d := *needed[i]
		d.Name, d.In = need(needed[i]), ""
		d.Body, d.After = d.Body.Rewrite(rename), d.After.Rewrite(rename)
		picked = append(picked, &d)
	}
	return picked, nil
}

// distinct drops each declaration that has been reached before, under the same name.
func distinct(decls []*Decl) []*Decl {
	type key struct {
		origin   *Decl
		name, in string
	}
	seen := map[key]bool{}
	return slices.DeleteFunc(decls, func(d *Decl) bool {
		k := key{d.origin, d.Name, d.In}
		if d.Keyword == Const || d.Keyword == Pred {
			k.in = ""
		}
		again := seen[k]
		seen[k] = true
		return again
	})
}

func constants(decls []*Decl) map[string]*Decl {
	found := map[string]*Decl{}
	for _, d := range decls {
		if d.Keyword == Const {
			found[d.Name] = d
		}
	}
	return found
}

// checkCapture refuses a constant that would change the meaning of a file that knows nothing of it.
func (r *reader) checkCapture(all []*Decl) (err error) {
	everywhere := constants(all)
	for _, taken := range r.taken {
		own := constants(taken)
		visit := func(n *Node) bool {
			if c := everywhere[n.Word]; err == nil && n.Op == Name && c != nil && own[n.Word] == nil {
				err = c.Errorf("the name %s is taken: it is a variable at %v", c.Name, n.Pos)
			}
			return err == nil
		}
		for _, d := range taken {
			d.Body.Walk(visit)
			d.After.Walk(visit)
		}
	}
	return err
}
