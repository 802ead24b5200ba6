package frozen

const (
	tFruit      = 512
	tLong       = 256
	tLongBits   = 18
	tEightBits  = 20
	tFourBits   = 15
	tDraftLen   = 32
	tDraftMin = 48
	tDraftDepth = 6
	tDraftDiv = 24
	tMinCount   = 10
	tChoice     = 8
	tOpen       = 8
)
