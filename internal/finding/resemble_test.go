package finding

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestResembles(t *testing.T) {
	for known, c := range map[string]struct{ alike, unlike []string }{
		"order saved": {
			alike: []string{"order saved to the store", "Saved order <*>", "new order stored", "OrderPersisted", "orders written"},
			unlike: []string{
				"write <*>: no space left on device", "quorum lost", "order discarded", "order not saved", "order wasn't saved", "order unsaved",
				"order saved with code E42", "saving order", "invoice saved", "order parked for later", "",
				"order service returned something other than what we hoped",
			},
		},
		"payment call finished":                      {[]string{"payment service responded"}, []string{"payment call abandoned", "payment call started"}},
		"connection to primary database established": {[]string{"primary database connected"}, []string{"connection to primary database dropped"}},
		"WARN card declined":                         {[]string{"WARN card was declined by the issuer"}, []string{"WARN card charged", "WARN disk full"}},
		"cache not found":                            {[]string{"cache entry not found"}, []string{"cache found"}},
		"GET /cart 200":                              {[]string{"GET /cart 200 <*>"}, []string{"GET /cart 302"}},
		"done":                                       {[]string{"finished", "all done"}, []string{"gone", "complaint sent"}},
		"Bestellung gespeichert":                     {[]string{"Bestellung wurde gespeichert"}, []string{"Bestellung verworfen"}},
		"订单保存成功":                                     {[]string{"订单已保存成功"}, []string{"订单保存失败"}},
	} {
		for _, name := range c.alike {
			assert.True(t, Resembles(name, known), "%q for %q", name, known)
		}
		for _, name := range c.unlike {
			assert.False(t, Resembles(name, known), "%q for %q", name, known)
		}
	}
}
