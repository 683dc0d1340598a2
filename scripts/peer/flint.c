/* Answers as `korselt test` does for 64-bit numbers, by FLINT's n_is_prime. */
#include <flint/ulong_extras.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    char line[32], *end;
    while (fgets(line, sizeof line, stdin)) {
        ulong n = strtoul(line, &end, 10);
        fwrite(line, 1, end - line, stdout);
        fputs(n_is_prime(n) ? ",prime\n" : ",composite\n", stdout);
    }
}
