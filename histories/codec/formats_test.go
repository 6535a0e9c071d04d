package codec_test

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"

	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/histories/codec"
	"github.com/linpoint/linpoint/models"
)

// judge reads and checks a file. It checks its conversion to the native format too.
func judge(t *testing.T, text string, options codec.Options, initial string) (check.Result, error) {
	t.Helper()
	file, err := codec.Read(t.Context(), strings.NewReader(text), options)
	if err != nil {
		return check.Result{}, err
	}
	if initial != "" {
		err = file.Initial.UnmarshalJSON([]byte(initial))
	}
	converted, convertErr := read(t, rewrite(t, file))
	if err = errors.Join(err, convertErr); err != nil {
		t.Fatal(err)
	}
	var results []check.Result
	for _, f := range []codec.File{file, converted} {
		model, err := models.Named(f.Model)
		if err == nil && !f.Initial.IsNull() {
			model, err = model.WithInitial(f.Initial)
		}
		if err != nil {
			return check.Result{}, err
		}
		result, err := check.History(t.Context(), model, f.History, check.Options{})
		if results = append(results, result); err != nil {
			return result, err
		}
	}
	if results[0].Verdict != results[1].Verdict {
		t.Errorf("it is %s, and %s once converted", results[0].Verdict, results[1].Verdict)
	}
	return results[0], nil
}

// edn writes events such as "0 invoke write 4" as Jepsen's maps.
func edn(events ...string) string {
	var b strings.Builder
	for _, e := range events {
		f := strings.SplitN(e+" ", " ", 4)
		fmt.Fprintf(&b, "{:process %s, :type :%s, :f :%s, :value %s}\n", f[0], f[1], f[2], cmp.Or(f[3], "nil"))
	}
	return b.String()
}

// done returns an invocation and its completion.
func done(process int, f, invoked, completed string) string {
	return edn(fmt.Sprint(process, " invoke ", f, " ", invoked), fmt.Sprint(process, " ok ", f, " ", completed))
}

func write(process int, v string) string { return done(process, "write", v, v) }
func get(process int, v string) string   { return done(process, "read", "nil", v) }

func TestEachFormatKeepsItsOwnMeaning(t *testing.T) {
	const yes, no = check.Linearisable, check.Violation
	crashed := edn("0 invoke write 4", "0 info write :timed-out")
	unread := ""
	for i := range 20 {
		unread += edn(fmt.Sprint(i, " invoke write ", i%17), fmt.Sprint(i, " info write"))
	}
	keyed := write(0, "[:a 1]") + write(1, "[:b 2]") + done(0, "read", "[:a nil]", "[:a 1]") + done(0, "cas", "[:b [2 3]]", "[:b [2 3]]")
	enqueued := done(0, "enqueue", "1", "1") + done(0, "enqueue", "2", "2") + done(1, "dequeue", "nil", "2")
	for name, c := range map[string]struct {
		text    string
		options codec.Options
		want    check.Verdict
	}{
		"a crashed write is read":            {text: crashed + get(1, "4"), want: yes},
		"a crashed write takes effect late":  {text: crashed + write(1, "0") + get(1, "0") + get(1, "4"), want: yes},
		"a failed write is read":             {text: edn("0 invoke write 1", "0 fail write 1") + get(1, "1"), want: no},
		"an older value is read":             {text: write(0, "0") + write(0, "1") + get(1, "0"), want: no},
		"crashed writes do not explain all":  {text: unread + done(30, "cas", "[1 2]", "[1 2]") + get(30, "99"), want: no},
		"a failed cas asserts nothing":       {text: write(0, "1") + edn("0 invoke cas [1 2]", "0 fail cas [1 2]") + get(0, "1"), want: yes},
		"nil is read in any state":           {text: write(0, "1") + get(0, "nil"), want: yes},
		"unless it is strict":                {write(0, "1") + get(0, "nil"), codec.Options{StrictNil: true}, no},
		"independent keys":                   {keyed, codec.Options{Keys: codec.KeysIndependent, Model: "cas-register"}, yes},
		"independent keys are kept apart":    {keyed + done(0, "read", "[:a nil]", "[:a 3]"), codec.Options{Keys: codec.KeysIndependent}, no},
		"a fifo queue":                       {enqueued, codec.Options{Model: "fifo-queue"}, no},
		"an unordered queue":                 {enqueued, codec.Options{Model: "unordered-queue"}, yes},
		"a whole set":                        {text: done(0, "add", "2", "2") + done(0, "add", "1", "1") + get(1, "#{2 1}"), want: yes},
		"a set that loses a member":          {done(0, "add", "2", "2") + done(0, "add", "1", "1") + get(1, "#{1}"), codec.Options{Model: "set"}, no},
		"a lock taken twice":                 {text: done(0, "acquire", "nil", "nil") + done(1, "acquire", "nil", "nil"), want: no},
		"a transaction":                      {text: done(0, "txn", "[[:write :x 1] [:read :x nil]]", "[[:write :x 1] [:read :x 2]]"), want: no},
		"only the nemesis acts":              {edn(":nemesis info start"), codec.Options{Model: "register"}, yes},
		"a log's :timed-out":                 {text: "INFO  jepsen.util - 0\t:invoke\t:write\t4\nINFO  jepsen.core - hello\nINFO  jepsen.util - 0\t:info\t:write\t:timed-out\nINFO  jepsen.util - 1 :invoke :read nil\nINFO  jepsen.util - 1 :ok :read 4", want: yes},
		"a call that never returns":          {text: "[1] call push(a)\n[2] call pop\n[3] call pop()\n[3] return a", want: yes},
		"an end precedes a start":            {text: "# queue\nenq 1 0 1\nenq 2 1 2\ndeq 2 2 3", want: no},
		"instants are concurrent":            {text: "# queue\nenq 1 1 1\nenq 2 1 1\ndeq 2 1 2\ndeq 1 2 2\ndeq -1 2 3", want: yes},
		"an instant follows an end":          {text: "# queue\nenq 1 0 1\nenq 2 1 1\ndeq 2 2 3", want: no},
		"LinP's set":                         {text: "# set\ninsert 1 0 1\ncontains_true 1 1 2\nremove 1 2 3\ncontains_false 1 3 4", want: yes},
		"fptlin's set":                       {text: "# set\n0 0 1 INSERT 1 1\n0 1 2 INSERT 1 0\n0 2 3 CONTAINS 1 0", want: no},
		"rmw starts from 0":                  {text: "# rmw\n0 1 2 READ_MODIFY_WRITE 0 5\n1 2 3 READ_MODIFY_WRITE 5 6", want: yes},
		"a semaphore":                        {text: "# semaphore\n0 0 1 DECR 0\n0 1 2 INCR 1\n0 2 3 DECR 1\n0 3 4 INCR 0", want: yes},
		"a semaphore that is not at zero":    {text: "# semaphore\n0 1 2 INCR 1\n0 2 3 DECR 0", want: no},
		"native intervals that touch":        {text: `{"op":"push","args":[1],"call":10,"return":20}` + "\n" + `{"op":"pop","call":20,"return":30}`, want: yes},
		"native call equal to return":        {text: `{"op":"push","args":[1],"call":5,"return":5}`, want: yes},
		"native times are exact beyond 2^53": {text: `{"op":"push","args":[1],"call":0,"return":9007199254740992}` + "\n" + `{"op":"pop","call":9007199254740993,"return":9007199254740993}`, want: no},
	} {
		if got, err := judge(t, c.text, c.options, ""); err != nil || got.Verdict != c.want {
			t.Errorf("%s: got %s (%s), %v", name, got.Verdict, got.Message, err)
		}
	}
}

func TestOneStaleReadAmongAThousand(t *testing.T) {
	for _, values := range []int{5, 1000} {
		text := ""
		for i := range 500 {
			seen := i
			if i == 300 {
				seen -= 2
			}
			text += write(0, fmt.Sprint(i%values)) + get(1, fmt.Sprint(seen%values))
		}
		got, err := judge(t, text, codec.Options{}, "")
		want := fmt.Sprintf("the read on line 1204 gave %d, but the register could only hold %d", 298%values, 300%values)
		if err != nil || got.Message != want || got.Core.History.Len() != 3 {
			t.Errorf("got %+v, %v", got, err)
		}
	}
}

func compressed[W io.WriteCloser](text string, w func(io.Writer) W) string {
	var b bytes.Buffer
	out := w(&b)
	_, _ = io.WriteString(out, text) // a buffer takes anything
	_ = out.Close()
	return b.String()
}

func gzipped(text string) string { return compressed(text, gzip.NewWriter) }

func utf16(text string, order unicode.Endianness, bom unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, bom).NewEncoder().String(text)
	return encoded
}

// Each sample's name begins with its format, and each is a violation.
func TestFilesAsTheyAreReallySaved(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.violation")
	for _, path := range paths {
		raw, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		text := string(raw)
		file, err := read(t, text)
		if err != nil || !strings.HasPrefix(filepath.Base(path), string(file.Format)) {
			t.Fatalf("%s was read as %s, %v", path, file.Format, err)
		}
		for name, variant := range map[string]string{
			"clean":            text,
			"a mark":           "\ufeff" + text,
			"UTF-16":           utf16(text, unicode.LittleEndian, unicode.UseBOM),
			"UTF-16, no mark":  utf16(text, unicode.BigEndian, unicode.IgnoreBOM),
			"CRLF":             strings.ReplaceAll(text, "\n", "\r\n"),
			"CR":               strings.ReplaceAll(text, "\n", "\r"),
			"blanks":           "\n" + strings.ReplaceAll(text, "\n", " \t\n\n"),
			"no final newline": strings.TrimSpace(text),
			"another case":     strings.NewReplacer("push", "Push", "pop", "POP", "read", "READ").Replace(text),
			"gzip":             gzipped(utf16(text, unicode.LittleEndian, unicode.UseBOM)),
			"zstd":             compressed(text, func(w io.Writer) *zstd.Encoder { e, _ := zstd.NewWriter(w); return e }),
		} {
			if got, err := judge(t, variant, codec.Options{}, ""); err != nil || got.Verdict != check.Violation || got.Core.History.Len() != 3 {
				t.Errorf("%s with %s: got %+v, %v", path, name, got, err)
			}
		}

		cut := strings.TrimSpace(text)
		for _, cut := range []string{cut[:len(cut)-9], gzipped(text)[:len(gzipped(text))-9]} {
			if _, err := read(t, cut); !errors.Is(err, codec.ErrTruncated) {
				t.Errorf("%s cut off: got %v", path, err)
			}
			part, err := codec.Read(t.Context(), strings.NewReader(cut), codec.Options{Truncated: true})
			if err != nil || !part.Truncated || part.History.Len() < file.History.Len()-1 {
				t.Errorf("%s cut off, and read in part: got %v", path, err)
			}
		}
	}
	if len(paths) < len(codec.Formats()) {
		t.Errorf("there are only the samples %v", paths)
	}
}

func TestBadFiles(t *testing.T) {
	log := "INFO  jepsen.util - 0\t:invoke\t:read\tnil\n"
	for _, c := range [][2]string{
		{"; nothing\n\n", "no operations"},
		{"[]", "no operations"},
		{"# stack\n", "no operations"},
		{"hello", "in no known format"},
		{edn("0 ok read 1"), "line 1: process 0 completes an operation that it has not invoked"},
		{edn("0 invoke read", "0 invoke read"), "line 2: process 0 invokes again"},
		{edn("0 invoke read", "0 ok write 1"), `line 2: process 0 completes "write", but invoked "read" on line 1`},
		{edn("0 invoke write 1", "0 okay write 1"), "line 2: the type is"},
		{done(0, "cas", "1", "1"), "line 2: the value of :cas is [old new]"},
		{done(0, "enqueue", "1", "1"), "its operations fit queue, unordered-queue"},
		{write(0, "1") + done(0, "frob", "1", "1"), "line 4: the file does not say which model it is for, and none has :frob"},
		{write(0, "[1 5]") + done(0, "read", "[1 nil]", "[1 5]"), "look like [key value]"},
		{write(0, "1") + "{:process 0, :f :read}\n", "line 3: the map has no :type"},
		{write(0, "1") + "oops\n" + write(0, "1"), "line 3: expected a map"},
		{write(0, strings.Repeat("[", 100_000)), "nested more than 200 deep"},
		{log + "INFO  jepsen.util - 0\t:okk\t:read\t1\n" + log, `line 2: expected "process :type :f value"`},
		{log + "INFO  jepsen.util - 0\t:ok\t:read\n" + log, "line 2: the operation's value cannot be read"},
		{log + "INFO  jepsen.util - 0\t:ok\t:read\tni", "line 2: the file seems to be cut off"},
		{log + "INFO  jeps", "line 2: the file seems to be cut off"},
		{"0 :invoke :read nil\ngarbage\n0 :ok :read 1\n", `line 2: expected "process`},
		{"[1] call add(1)\n", "its operations fit stack, queue"},
		{"[1] call push(1)\n[2] return\n", "line 2: [2] returns without having been called"},
		{"[1] call push(1)\n[1] retrun\n", "line 2: expected"},
		{"[1] call pop\n[1] return\n", `line 2: the call on line 1 gives a value or "empty"`},
		{"# stack\npush 1 1 2\nenq 1 1 2\n", `line 3: a stack has no method "enq"; it has push, pop, peek`},
		{"# stack\npush 1 1 2\npush 2 3 2\n", "line 3: the end at 2 is before the start at 3"},
		{"# stack\npush 1 1 2\npush 2 3 4x\n", `line 3: "4x" is not a 64-bit integer`},
		{"# stack\npush 1 1 2\npush 2 3 4 5\n", "line 3: expected"},
		{"# stack\npush -1 1 2\n", "line 2: -1 means empty"},
		{"push 1 1 2\n", "it has no header"},
		{"[\n{\"op\":\"pop\",\"call\":1},\n{\"op\":\"pop\",\n\"call\":}\n]", "line 3: not valid JSON at line 4"},
		{"\x1f\x8b\x08garbage and more garbage", "gzip"},
		{gzipped("# stack\n" + strings.Repeat("x", 65<<20)), "line 2: the line is longer than 64 MiB"},
	} {
		if _, err := read(t, c[0]); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.200q: got %v, want %s", c[0], err, c[1])
		}
	}
}

// A bomb repeats a compressed member for ever.
type bomb struct {
	member string
	at     int
}

func (b *bomb) Read(p []byte) (int, error) {
	n := copy(p, b.member[b.at:])
	b.at = (b.at + n) % len(b.member)
	return n, nil
}

func TestEndlessFilesEnd(t *testing.T) {
	if testing.Short() {
		t.Skip("reads hundreds of megabytes")
	}
	member := func(text string) string {
		return compressed(text, func(w io.Writer) *zstd.Encoder { e, _ := zstd.NewWriter(w); return e })
	}
	comments := io.MultiReader(strings.NewReader(member("# stack\n")), &bomb{member: member(strings.Repeat("#"+strings.Repeat(" x", 500)+"\n", 1<<13))})
	if _, err := codec.Read(t.Context(), comments, codec.Options{}); err == nil || !strings.Contains(err.Error(), "decompress it first") {
		t.Errorf("got %v", err)
	}
	ops := &bomb{member: `{"op":"pop","call":1}` + "\n"}
	if _, err := codec.Read(t.Context(), ops, codec.Options{MaxMemory: 64 << 20}); !errors.Is(err, codec.ErrLimit) {
		t.Errorf("got %v", err)
	}
}

func TestLongFilesKeepTheirLinesAndOrder(t *testing.T) {
	var b strings.Builder
	b.WriteString("# queue\n")
	const n = 60_000
	for i := range n {
		if fmt.Fprintln(&b, "enq", i, i, i+1); i%20_000 == 19_000 {
			b.WriteString("\n# a comment\n")
		}
	}
	file, err := read(t, b.String())
	if err != nil || file.History.Len() != n {
		t.Fatal(err)
	}
	for i, op := range file.History.All() {
		if line := i + 2 + 2*((i+999)/20_000); op.Args[0] != models.Of(i) || op.Line != line {
			t.Fatalf("operation %d is %+v, and should be on line %d", i, op, line)
		}
	}
	if _, err := read(t, strings.Replace(b.String()+"later\n", "enq 50000 ", "enq x ", 1)); err == nil || !strings.HasPrefix(err.Error(), "line 50006:") {
		t.Errorf("got %v", err)
	}
}

func TestCorpus(t *testing.T) {
	const folder = "../../../shared/corpus"
	index, err := os.ReadFile(filepath.Join(folder, "verdicts.tsv"))
	if err != nil {
		t.Skip("the public corpus is not beside the checkout:", err)
	}
	rows := strings.Split(strings.TrimSpace(strings.ReplaceAll(string(index), "\t-\t", "\t\t")), "\n")[1:]
	for _, row := range rows {
		f := strings.Split(strings.ReplaceAll(row, "\t-\t", "\t\t"), "\t")
		text, err := os.ReadFile(filepath.Join(folder, f[0]))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := judge(t, string(text), codec.Options{Model: f[1]}, f[2]); err != nil || string(got.Verdict) != f[3] {
			t.Errorf("%s: got %s, %v; want %s", f[0], got.Verdict, err, f[3])
		}
	}
	t.Log(len(rows), "histories")
}
