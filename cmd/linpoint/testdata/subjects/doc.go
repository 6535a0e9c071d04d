// Package subjects has unmodified code for "linpoint test" to explore.
package subjects
