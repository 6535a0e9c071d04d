//go:build linpoint_measure

package catalog_test

import (
	"testing"

	"github.com/linpoint/linpoint/harness/measure"
	"github.com/linpoint/linpoint/structures/catalog"
)

func BenchmarkStep(b *testing.B)      { measure.Step(b, catalog.All()) }
func BenchmarkReduction(b *testing.B) { measure.Reduction(b, catalog.All()) }
func BenchmarkFaults(b *testing.B)    { measure.Faults(b, catalog.All()) }

func BenchmarkMemory(b *testing.B) {
	subject, err := catalog.Named("lock-coupling")
	if err != nil {
		b.Fatal(err)
	}
	measure.Memory(b, subject)
}
