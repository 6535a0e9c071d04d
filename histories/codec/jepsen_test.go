package codec_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/histories/codec"
)

func TestWhatLooksKeyed(t *testing.T) {
	for text, keyed := range map[string]bool{
		write(0, "[[:a 1] 2]") + write(0, "[[:b 1] 3]") + done(1, "read", "[[:a 1] nil]", "[[:a 1] 2]"): true,
		write(0, "[[:a 1] 2]"):                                             true,
		write(0, "1") + done(1, "read", "[:a nil]", "[:a 1]"):              true,
		write(0, "[:a 1]") + done(0, "write", "[:a 2]", ":timed-out"):      true,
		done(0, "cas", "[[:a 1] [1 2]]", "[[:a 1] [1 2]]"):                 true,
		done(0, "txn", "[[:a 1] [[:w :x 1]]]", "[[:a 1] [[:w :x 1]]]"):     true,
		done(0, "txn", "[[:w :x 1] [:r :x nil]]", "[[:w :x 1] [:r :x 1]]"): false,
		done(0, "cas", "[[1 2] 3]", "[[1 2] 3]"):                           false,
		write(0, "[[1 2] 3]") + write(0, "4") + get(1, "[1 nil]"):          false,
	} {
		if _, err := read(t, text); errors.Is(err, codec.ErrKeyed) != keyed || !keyed && err != nil {
			t.Errorf("got %v for\n%s", err, text)
		}
	}
}

func TestCompletionsWithoutAValue(t *testing.T) {
	for _, text := range []string{
		edn("0 invoke write 2") + "{:process 0 :type :ok :f :write}\n" + get(0, "2"),
		write(0, ":timed-out") + get(0, ":timed-out"),
	} {
		if got, err := judge(t, text, codec.Options{}, ""); err != nil || got.Verdict != check.Linearisable {
			t.Errorf("got %+v, %v for\n%s", got, err, text)
		}
	}
	for text, keys := range map[string]codec.Keys{
		write(0, "1") + get(0, ":timed-out"):                                codec.KeysUnknown,
		write(0, "1") + done(0, "write", "2", ":timed-out"):                 codec.KeysUnknown,
		write(0, "[:a 1]") + done(0, "read", "[:a nil]", "[:a :timed-out]"): codec.KeysIndependent,
	} {
		if _, err := judge(t, text, codec.Options{Keys: keys}, ""); err == nil || !strings.HasPrefix(err.Error(), "line 4: the operation is :ok, and yet") {
			t.Errorf("got %v for\n%s", err, text)
		}
	}
}

func TestAnErrorSaysThatTheModelWasInferred(t *testing.T) {
	counter := done(0, "add", "1", "1") + get(0, "1")
	for model, inferred := range map[string]bool{"": true, "set": false} {
		_, err := judge(t, counter, codec.Options{Model: model}, "")
		if err == nil || !strings.Contains(err.Error(), "counter") || strings.Contains(err.Error(), "inferred") != inferred {
			t.Errorf("with the model %q: got %v", model, err)
		}
	}
}

const stamp = "2020-01-01 12:00:00,000{GMT}\tINFO\t[jepsen worker 0] "

var logPrefixes = []string{"", "INFO  jepsen.util - ", "INFO jepsen.print - ", stamp + "jepsen.util: ", "n1 | "}

func TestNoOperationInALogIsPassedOver(t *testing.T) {
	for _, prefix := range logPrefixes {
		for _, line := range []string{
			"0\t:ok\t:read\t1 " + prefix + "1\t:ok\t:read\t7",
			"0 :ok :read 1 " + prefix + "1 :ok :read 7",
			"0\t:ok\t:read\t11\t:ok\t:read\t7",
			"0\t:ok\t:read\t1\t{:cut " + prefix + "1 :ok :read 7",
			":nemesis\t:info\t:start\tnil " + prefix + "1\t:ok\t:read\t7",
			"0\t:o " + prefix + "1\t:ok\t:read\t7",
			"0\t:ok\t:read\thello there",
			"0 :okk :read 2",
			"0 :ok :read",
			"0 :o",
			":c1\t:invoke\t:read\tnil",
			":c1 :ok :read 2",
		} {
			text := prefix + "0\t:invoke\t:read\tnil\n" + prefix + "1\t:invoke\t:read\tnil\n" + prefix + line + "\n" + prefix + "2\t:invoke\t:read\tnil\n"
			if _, err := read(t, text); err == nil || !strings.HasPrefix(err.Error(), "line 3:") {
				t.Errorf("got %v for\n%s", err, text)
			}
		}
	}
}

func TestALogThatIsCutAnywhereInALineSaysSo(t *testing.T) {
	for _, prefix := range logPrefixes {
		last := strings.ReplaceAll(prefix, "0", "1") + "0\t:ok\t:read\tnil"
		for n := 1; n < len(last); n++ {
			if _, err := read(t, prefix+"0\t:invoke\t:read\tnil\n"+last[:n]); !errors.Is(err, codec.ErrTruncated) {
				t.Errorf("%q: got %v", last[:n], err)
			}
		}
	}
}

func TestAWholeLogIsRead(t *testing.T) {
	const event, other = stamp + "jepsen.util: ", stamp + "jepsen.core: "
	file, err := read(t, other+`Running test:
{:concurrency 5
 :workload :register
 :nodes [1
         22
         3]
 :time-limit 60}
`+event+"2\t:invoke\t:write\t3\n"+other+`Process 2 crashed {:process 2 :type :invoke :f :write}
clojure.lang.ExceptionInfo: throw+: {:status 500 :info :x :body 1}
 :status 500 :info :x}
	at jepsen.util$timeout.invoke(util.clj:1)
`+event+"2\t:info\t:write\t3\tindeterminate: {:status 500 :info :x} [:a :fail :b]\n"+
		event+":nemesis\t:info\t:start\tCut off n1\n"+
		event+"1\t:invoke\t:read\tnil\n"+event+"1\t:ok\t:read\t3\n"+other+`{:linear
 {:valid? true,
  :last-op
  {:process 1,
   :type :ok,
   :f :read,
   :value 3},
  :ops [{:process 1 :type :ok :f :read :value 3}
        42
        7]
  :analyzer :linear}}

Everything looks good!
`)
	if err != nil || file.History.Len() != 2 || len(file.History.Notes()) != 1 {
		t.Errorf("got %+v, %v", file, err)
	}
}
