package frozen

const (
	tLongBits   = 18
	tEightBits  = 20
	tFourBits   = 15
	tDraftLen   = 32
	tDraftMin   = 40
	tDraftDepth = 6
	tDraftDiv   = 8
	tMinCount   = 10
	tChoice     = 8
	tOpen       = 8
)
