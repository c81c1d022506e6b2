package site

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"
)

// A page or an executed notebook carries a seal: the SHA-256 of the file with that hash left out. A file whose
// seal holds was written here and has not been changed, so replacing it loses nothing of the user's.
// A copy of a linked file can carry nothing, so the pages list its hash.

const sealMark = "ecx-sha256:"

func hashOf(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

// seal puts the hash after the content's last mark.
func seal(content []byte) []byte {
	at := bytes.LastIndex(content, []byte(sealMark)) + len(sealMark)
	return slices.Concat(content[:at], []byte(hashOf(content)), content[at:])
}

func hasSeal(content []byte) bool { return bytes.Contains(content, []byte(sealMark)) }

func sealHolds(content []byte) bool {
	at := bytes.LastIndex(content, []byte(sealMark)) + len(sealMark)
	end := at + 2*sha256.Size
	return hasSeal(content) && end <= len(content) &&
		string(content[at:end]) == hashOf(slices.Concat(content[:at], content[end:]))
}

// sealPage ends a page with a comment that has the hashes of the site's copies, and the seal.
func sealPage(page []byte, copies []string) []byte {
	comment := "<!-- " + sealMark + " -->\n"
	if len(copies) > 0 {
		comment = "<!-- linked files: " + strings.Join(copies, " ") + " -->\n" + comment
	}
	return seal(slices.Concat(page, []byte(comment)))
}

// listsCopy reports whether a page lists a hash after its end, and not only among the data that it was made from.
func listsCopy(page []byte, hash string) bool {
	end := bytes.LastIndex(page, []byte("</html>"))
	return end >= 0 && bytes.Contains(page[end:], []byte(hash))
}
