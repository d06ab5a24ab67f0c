/* An output file, which appears under its name whole or not at all. Each function returns NULL, or what went wrong. */

#define PARTIAL_NAME ".unduz-XXXXXX"
#define EXISTS "it exists; pass -f to replace it"
#define ITSELF "it is the archive itself"

/* The file that is being written, for a signal's handler to remove. */
static char partial[PATH_MAX + sizeof PARTIAL_NAME];
static volatile sig_atomic_t has_partial;

static void remove_partial(void) {
    if (has_partial) unlink(partial);
    has_partial = false;
}

static void stop_cleanly(int number) {
    remove_partial();
    signal(number, SIG_DFL);
    raise(number);
}

static void catch_signals(void) {
    const int numbers[] = {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM, SIGXCPU};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        if (signal(numbers[i], stop_cleanly) == SIG_IGN) signal(numbers[i], SIG_IGN); /* as under nohup */
    signal(SIGXFSZ, SIG_IGN); /* so that the write fails, and says why */
}

typedef struct {
    int descriptor;
    bool replaces;
    char path[PATH_MAX];
} Output;

static bool is_same_file(const struct stat *a, const struct stat *b) { return a->st_dev == b->st_dev && a->st_ino == b->st_ino; }

static const char *start_partial(Output *output) {
    const char *slash = strrchr(output->path, '/');
    const int folder_length = slash ? slash + 1 - output->path : 0;
    snprintf(partial, sizeof partial, "%.*s%s", folder_length, output->path, PARTIAL_NAME);
    sigset_t all, before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    output->descriptor = mkstemp(partial);
    has_partial = output->descriptor >= 0;
    const char *fault = has_partial ? NULL : strerror(errno);
    sigprocmask(SIG_SETMASK, &before, NULL);
    return fault;
}

/* A path that the user gave may be a link, a device or a pipe, and is written through. */
static const char *open_output(Output *output, const char *path, bool was_given, bool replaces, const struct stat *input) {
    *output = (Output){-1, replaces, ""};
    if (strlen(path) >= sizeof output->path) return strerror(ENAMETOOLONG);
    strcpy(output->path, path);
    struct stat found;
    const bool is_there = stat(path, &found) == 0;
    if (is_there && S_ISDIR(found.st_mode)) return strerror(EISDIR);
    if (is_there && was_given && !S_ISREG(found.st_mode) && (replaces || !S_ISBLK(found.st_mode)))
        return (output->descriptor = open(path, O_WRONLY)) < 0 ? strerror(errno) : NULL;
    if (is_there && is_same_file(&found, input)) return ITSELF;
    if (!replaces && lstat(path, &found) == 0) return EXISTS;
    if (is_there && was_given && !realpath(path, output->path)) return strerror(errno);
    return start_partial(output);
}

/* The data is open to no one who could not read the archive. A file system may decline any of this. */
static void copy_attributes(int descriptor, const struct stat *input) {
    if (!S_ISREG(input->st_mode)) {
        const mode_t mask = umask(0);
        umask(mask);
        fchmod(descriptor, 0666 & ~mask);
        return;
    }
    const bool has_its_group = fchown(descriptor, -1, input->st_gid) == 0;
    fchmod(descriptor, input->st_mode & (has_its_group ? 0777 : 0700));
#ifdef __APPLE__
    futimens(descriptor, (struct timespec[]){input->st_atimespec, input->st_mtimespec});
#else
    futimens(descriptor, (struct timespec[]){input->st_atim, input->st_mtim});
#endif
}

static const char *give_name(const Output *output) {
    if (!output->replaces) {
        if (link(partial, output->path) == 0) return NULL; /* which, unlike rename(), never replaces */
        struct stat found;
        if (lstat(output->path, &found) == 0) return EXISTS;
    }
    if (rename(partial, output->path) < 0) return strerror(errno);
    has_partial = false;
    return NULL;
}

static const char *close_output(Output *output, bool is_whole, const struct stat *input) {
    if (has_partial && is_whole) copy_attributes(output->descriptor, input);
    const char *fault = close(output->descriptor) < 0 ? strerror(errno) : NULL;
    if (has_partial && is_whole && !fault) fault = give_name(output);
    remove_partial();
    return fault;
}
