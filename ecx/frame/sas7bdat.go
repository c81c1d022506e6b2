package frame

import "errors"

func isSASDataSet([]byte, string) bool { return false }

func (o ReadOptions) readSASDataSet(opener, string) ([]*Column, []string, error) {
	return nil, nil, errors.ErrUnsupported
}
