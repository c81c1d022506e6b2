package frame

import "errors"

func isStata([]byte, string) bool { return false }

func (o ReadOptions) readStata(opener, string) ([]*Column, []string, error) {
	return nil, nil, errors.ErrUnsupported
}
