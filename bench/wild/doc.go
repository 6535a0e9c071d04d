// Package wild tests structures that other people wrote. It is a module of its
// own, so that linpoint does not depend on them.
package wild
