// Go programs take their random numbers from bcryptprimitives.dll, which the Wine
// of Debian 12 lacks. This is the one function of it that they call.
#include <windows.h>
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) {
	return RtlGenRandom(data, (ULONG)size);
}
