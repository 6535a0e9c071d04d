package report

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/tw"

	"github.com/linpoint/linpoint/bench"
)

// Table writes a table for each structure and share of reads, and then the method.
func Table(w io.Writer, r *bench.Results) error {
	var b bytes.Buffer
	alignment := slices.Repeat([]tw.Align{tw.AlignRight}, len(header))
	alignment[0], alignment[len(header)-1] = tw.AlignLeft, tw.AlignLeft
	for _, p := range panels(r) {
		fmt.Fprintln(&b, p.title())
		t := tablewriter.NewTable(&b, tablewriter.WithHeaderAutoFormat(tw.Off), tablewriter.WithAlignment(alignment),
			tablewriter.WithRendition(tw.Rendition{Settings: tw.Settings{Separators: tw.Separators{BetweenColumns: tw.Off}}}))
		t.Header(header)
		if err := cmp.Or(t.Bulk(p.rows()), t.Render()); err != nil {
			return err
		}
	}
	fmt.Fprintln(&b, strings.Join(append(failures(r), method(r)...), "\n"))
	_, err := b.WriteTo(w)
	return err
}
