package frozen

const (
	tRateMin    = 48
	tRateMax    = 400
	tRateAt     = 6
	tRateStep   = 36
	tWa         = 10
	tWb         = 6
	tWc         = 2
	tDraftKey   = 16
	tDraftBits  = 21
	tDraftLen   = 16
	tDraftDepth = 5
	tDraftMin   = 16
	tStateCost  = 8
	tEdgeCost   = 5
	tMarkNew    = 3
	tMarkMax    = 8
	tMissing    = 14
	tCopyBias   = 16
	tRepBias    = 0
	tHalve      = 65536
	tSwitch     = 0
	tRepSlack   = 12
	tBreak      = 0
	tMinCount   = 6
	tRounds     = 1
	tForced     = 2
	tOpen       = 8
	tChoice     = 10
	tChain      = 8
)

var (
	tKeys    = []int{4, 6, 8, 12, 24}
	tKeyBits = []int{16, 19, 21, 21, 21}
)
