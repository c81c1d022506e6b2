package docx

import (
	"bytes"
	"fmt"
	"image/png"
)

// A Figure is a picture under a numbered caption. It is shrunk if it would not fit its page.
type Figure struct {
	Caption string
	Notes   []string

	// Description is for a reader who cannot see the picture.
	Description string

	// PNG is set at DPI pixels to the inch.
	PNG []byte
	DPI int
}

func (f Figure) write(w *writer) {
	const twipsPerInch, unitsPerTwip, roomForText = 1440, 635, 2000

	size, _ := png.DecodeConfig(bytes.NewReader(f.PNG)) // its caller has just drawn it
	width, height := float64(size.Width), float64(size.Height)
	twipsPerPixel := min(twipsPerInch/float64(f.DPI),
		float64(w.page.textWidth())/width, float64(w.page.textHeight()-roomForText)/height)
	extent := fmt.Sprintf(`cx="%.0f" cy="%.0f"`, width*twipsPerPixel*unitsPerTwip, height*twipsPerPixel*unitsPerTwip)

	w.images = append(w.images, f.PNG)
	w.caption("Figure", len(w.images), f.Caption)
	w.paragraph("Figure", "", fmt.Sprintf(picture, extent, len(w.images), escape(f.Description)))
	w.notes(f.Notes)
}

// picture takes its extent, its number and its description.
const picture = `<w:r><w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0"><wp:extent %[1]s/>` +
	`<wp:docPr id="%[2]d" name="Figure %[2]d" descr="%[3]s"/>` +
	`<wp:cNvGraphicFramePr><a:graphicFrameLocks noChangeAspect="1"/></wp:cNvGraphicFramePr>` +
	`<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>` +
	`<pic:nvPicPr><pic:cNvPr id="%[2]d" name="Figure %[2]d"/><pic:cNvPicPr/></pic:nvPicPr>` +
	`<pic:blipFill><a:blip r:embed="figure%[2]d"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>` +
	`<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext %[1]s/></a:xfrm><a:prstGeom prst="rect"><a:avLst/></a:prstGeom>` +
	`</pic:spPr></pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>`
