/* The command that restores archives. It uses only what duz.h offers. */
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <limits.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "duz.h"
#include "output.h"

#define SUFFIX ".duz"
#define USUAL_HEAP (64 << 20) /* bytes, which are enough for the archives that dunary writes */
#define HUGE_PAGE (2 << 20)

static const char HELP[] =
    "Usage: unduz [-c] [-f] [-t] [-o OUT] [FILE...]\n"
    "Restores each dunary archive FILE.duz as FILE, and keeps the archive.\n"
    "With no FILE, or with -, it reads standard input and writes standard output.\n"
    "\n"
    "  -c, --stdout   write to standard output\n"
    "  -f, --force    replace a file that exists\n"
    "  -t, --test     check each archive, and write nothing\n"
    "  -o OUT         write the one FILE's data to OUT\n"
    "  -d, -k, -q     change nothing; tar and scripts pass them\n"
    "  -h, --help     show this\n"
    "  -V, --version  show the version\n";

typedef struct {
    const char *output; /* as given, where "-" is standard output */
    bool replaces, tests;
} Options;

typedef struct {
    int input, output; /* with no output, the data is dropped */
} Ends;

/* A name may hold anything, and must not drive the terminal. */
static bool fail(const char *name, const char *fault) {
    fputs("unduz: ", stderr);
    for (const unsigned char *at = (const unsigned char *)name; *at; at++) fputc(*at < ' ' || *at == 127 ? '?' : *at, stderr);
    fprintf(stderr, ": %s\n", fault);
    return false;
}

static int64_t read_some(void *ends, void *buffer, size_t capacity) {
    ssize_t count;
    do count = read(((Ends *)ends)->input, buffer, capacity);
    while (count < 0 && errno == EINTR);
    return count;
}

static int write_all(void *ends, const void *data, size_t size) {
    const int output = ((Ends *)ends)->output;
    for (size_t done = 0; output >= 0 && done < size;) {
        const ssize_t count = write(output, (const char *)data + done, size - done);
        if (count >= 0) done += count;
        else if (errno != EINTR) return -1;
    }
    return 0;
}

static const char *remedy_for(int64_t code) {
    if (code == DUZ_CUT_SHORT) return "; duz --repair keeps its whole blocks, and gives it an end";
    const bool is_damage = code == DUZ_DAMAGED || code == DUZ_BAD_CHECKSUM || code == DUZ_JUNK;
    return is_damage ? "; duz --salvage restores what is intact" : "";
}

static bool restore(Ends ends, const char *input_name, const char *output_name) {
    const int64_t result = duz_decompress_stream(read_some, write_all, &ends, UINT64_MAX);
    if (result == DUZ_READ_FAILED) return fail(input_name, strerror(errno));
    if (result == DUZ_WRITE_FAILED) return fail(output_name, strerror(errno));
    if (result == DUZ_SPOOL_FAILED) return fail("a temporary file (set TMPDIR to move it)", strerror(errno));
    if (result >= 0) return true;
    char cause[256];
    snprintf(cause, sizeof cause, "%s%s", duz_error(result), remedy_for(result));
    return fail(input_name, cause);
}

static bool restore_to_standard_output(int input, const char *name) {
    struct stat from, to;
    if (fstat(input, &from) == 0 && fstat(STDOUT_FILENO, &to) == 0 && S_ISREG(to.st_mode) && is_same_file(&from, &to))
        return fail("standard output", ITSELF);
    return restore((Ends){input, STDOUT_FILENO}, name, "standard output");
}

static bool restore_to_file(int input, const char *name, const char *path, const Options *options) {
    struct stat status;
    if (fstat(input, &status) < 0) return fail(name, strerror(errno));
    Output output;
    const char *fault = open_output(&output, path, options->output != NULL, options->replaces, &status);
    if (fault) return fail(path, fault);
    const bool is_whole = restore((Ends){input, output.descriptor}, name, path);
    fault = close_output(&output, is_whole, &status);
    return is_whole && (!fault || fail(path, fault));
}

static bool restore_beside(int input, const char *name, const Options *options) {
    const char *slash = strrchr(name, '/'), *own_name = slash ? slash + 1 : name;
    const char *suffix = strrchr(own_name, '.');
    if (!suffix || suffix == own_name || strcasecmp(suffix, SUFFIX))
        return fail(name, "its name does not end in " SUFFIX "; pass -o or -c");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%.*s", (int)(suffix - name), name);
    return restore_to_file(input, name, path, options);
}

static bool run_one(const char *argument, const Options *options) {
    const bool is_piped = !strcmp(argument, "-");
    const char *name = is_piped ? "standard input" : argument;
    const char *output = options->output ? options->output : is_piped ? "-" : NULL;
    const int input = is_piped ? STDIN_FILENO : open(name, O_RDONLY);
    if (input < 0) return fail(name, strerror(errno));
    bool is_done;
    if (isatty(input)) is_done = fail(name, "it is a terminal; name an archive, or see unduz -h");
    else if (options->tests) is_done = restore((Ends){input, -1}, name, "");
    else if (!output) is_done = restore_beside(input, name, options);
    else if (!strcmp(output, "-")) is_done = restore_to_standard_output(input, name);
    else is_done = restore_to_file(input, name, output, options);
    if (!is_piped) close(input);
    return is_done;
}

/* A file that we open must not take the number of a standard stream that is closed. */
static void hold_standard_streams(void) {
    int descriptor;
    do descriptor = open("/", O_RDONLY);
    while (0 <= descriptor && descriptor <= STDERR_FILENO);
    if (descriptor >= 0) close(descriptor);
}

/* Page faults would take a quarter of the time. So have glibc keep the memory that it is given
 * back, and ask for huge pages there. Only the pages that are used count. */
static void prepare_heap(void) {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, DUZ_MOST_MEMORY);
    char *heap = malloc(USUAL_HEAP);
    if (heap) madvise(heap + (-(uintptr_t)heap % HUGE_PAGE), USUAL_HEAP - HUGE_PAGE, MADV_HUGEPAGE);
    free(heap);
#endif
}

int main(int count, char **arguments) {
    static const struct option LONG_NAMES[] = {
        {"stdout", 0, NULL, 'c'}, {"force", 0, NULL, 'f'}, {"test", 0, NULL, 't'}, {"decompress", 0, NULL, 'd'},
        {"keep", 0, NULL, 'k'},   {"quiet", 0, NULL, 'q'}, {"help", 0, NULL, 'h'}, {"version", 0, NULL, 'V'}, {0}};
    Options options = {0};
    for (int letter; (letter = getopt_long(count, arguments, "cfto:dkqhV", LONG_NAMES, NULL)) != -1;) {
        if (letter == 'c') options.output = "-";
        if (letter == 'o') options.output = optarg;
        if (letter == 'f') options.replaces = true;
        if (letter == 't') options.tests = true;
        if (letter == 'h') return fputs(HELP, stdout) < 0;
        if (letter == 'V') return puts("unduz " DUZ_VERSION) < 0;
        if (letter == '?') return !fail("usage", "unduz [-c] [-f] [-t] [-o OUT] [FILE...]");
    }
    if (count - optind > 1 && options.output && strcmp(options.output, "-"))
        return !fail("-o", "it takes one archive; to join several, pass -c");
    hold_standard_streams();
    catch_signals();
    prepare_heap();
    bool is_all_done = optind < count || run_one("-", &options);
    for (int i = optind; i < count; i++) is_all_done &= run_one(arguments[i], &options);
    return !is_all_done;
}
