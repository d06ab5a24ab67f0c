/* A nameless temporary file, as a tape. */

typedef struct {
    int descriptor; /* or -1, until it is needed */
    uint64_t size;
    uint8_t *windows; /* two, side by side */
} Spool;

static Result open_spool(Spool *spool) {
    const char *folder = getenv("TMPDIR"), pattern[] = "/duz-XXXXXX";
    if (!folder || !*folder) folder = "/tmp";
    BUFFER(name, strlen(folder) + sizeof pattern);
    if (!(spool->windows = malloc(2 * TAPE_WINDOW))) return NO_MEMORY;
    spool->descriptor = mkstemp(strcat(strcpy(name.at, folder), pattern));
    if (spool->descriptor < 0 || unlink(name.at) < 0) return DUZ_SPOOL_FAILED;
    return fcntl(spool->descriptor, F_SETFD, FD_CLOEXEC) < 0 ? DUZ_SPOOL_FAILED : 0;
}

static void close_spool(Spool *spool) {
    if (spool->descriptor >= 0) close(spool->descriptor);
    free(spool->windows);
}

static uint8_t *read_window(const Tape *tape, unsigned window, uint64_t start, size_t size) {
    const Spool *spool = tape->state;
    uint8_t *bytes = spool->windows + (window * TAPE_WINDOW);
    for (size_t done = 0; done < size;) {
        const ssize_t count = pread(spool->descriptor, bytes + done, size - done, start + done);
        if (count > 0) done += count;
        else if (!count || errno != EINTR) return NULL;
    }
    return bytes;
}

static bool write_window(const Tape *tape, const uint8_t *bytes, uint64_t start, size_t size) {
    const Spool *spool = tape->state;
    for (size_t done = 0; done < size;) {
        const ssize_t count = pwrite(spool->descriptor, bytes + done, size - done, start + done);
        if (count > 0) done += count;
        else if (!count || errno != EINTR) return false;
    }
    return true;
}

INLINE Tape tape_of(Spool *spool) { return (Tape){spool->size, read_window, write_window, spool}; }

static Result add_to_spool(Spool *spool, In data) {
    if (spool->descriptor < 0) TRY(open_spool(spool));
    const Tape tape = tape_of(spool);
    SAVE_WINDOW(&tape, data.at, spool->size, data.size);
    spool->size += data.size;
    return 0;
}
