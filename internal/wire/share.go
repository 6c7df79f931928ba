package wire

import "errors"

// Share writes a number from 0 to 1. Most shares are 0 or 1, and then take one byte.
func (w *Writer) Share(share float64) {
	if share == 0 || share == 1 {
		w.Int(int(share))
		return
	}
	w.Int(2)
	w.Float(share)
}

// Share reads a number from 0 to 1.
func (r *Reader) Share() float64 {
	share := float64(r.Int(2))
	if share == 2 {
		share = r.Float()
	}
	if share < 0 || share > 1 {
		r.Fail(errors.New("a share is not between 0 and 1"))
	}
	return share
}
