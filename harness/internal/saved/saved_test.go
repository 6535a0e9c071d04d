package saved

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestEachTestHasAFolderOfItsOwn(t *testing.T) {
	long := strings.Repeat("x", 80)
	seen := map[string]string{}
	for _, test := range []string{"Test/n>1", "Test/n=1", "Test/n/1", "Test/n-1", "Test/..", "Test", long + "a", long + "b"} {
		folder := FolderOf(test)
		if other, taken := seen[folder]; taken || !filepath.IsLocal(folder) {
			t.Errorf("%q has the folder %q, as does %q", test, folder, other)
		}
		seen[folder] = test
	}
}
