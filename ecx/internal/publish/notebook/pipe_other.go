//go:build !unix

package notebook

import "errors"

func makePipe(string) error {
	return errors.New("GoNB's display protocol needs named pipes; on Windows, run notebooks in WSL")
}
