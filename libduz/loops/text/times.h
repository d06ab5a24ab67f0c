/* A date or a time as text, and back. Its value counts from 1970, in seconds over 10**scale. */

enum { YEAR = 1, MONTH, DAY, HOUR, MINUTE, SECOND, FRACTION, BARE_MONTH, BARE_DAY, BARE_HOUR, MONTH_NAME };

#define DAY_SECONDS 86400
#define ERA_DAYS 146097     /* in 400 years */
#define DAYS_TO_1970 865565 /* from 1 March of the year -400: a year then ends with its leap day */
#define FIRST_DAY -719162   /* 1 January of the year 1 */
#define LAST_DAY 2932896    /* 31 December 9999 */

_Static_assert(MOST_TEMPLATE * MOST_TIME_SCALE <= MOST_NUMERAL, "any template must fit");

static const char MONTH_NAMES[] = "JanFebMarAprMayJunJulAugSepOctNovDec";

INLINE uint32_t days_before(uint32_t years) { return (365 * years) + (years / 4) - (years / 100) + (years / 400); }

/* From March, the months have 153 days to every five. */
INLINE uint32_t days_before_month(uint32_t from_march) { return ((153 * from_march) + 2) / 5; }

INLINE void set_date(uint32_t fields[], uint32_t days) {
    uint32_t years = (400 * (uint64_t)(days + 2)) / ERA_DAYS; /* which is right, or one too many */
    years -= days < days_before(years);
    const uint32_t in_year = days - days_before(years), from_march = ((5 * in_year) + 2) / 153;
    fields[YEAR] = years - 400 + (from_march >= 10);
    fields[MONTH] = from_march >= 10 ? from_march - 9 : from_march + 3;
    fields[DAY] = in_year - days_before_month(from_march) + 1;
}

static uint8_t *print_time(uint8_t *to, int64_t value, const Slot *slot) {
    if (slot->scale > MOST_TIME_SCALE) return NULL;
    const int64_t seconds = slot->scale ? floor_divided(value, TENS[slot->scale]) : value;
    const int64_t days = floor_divided(seconds, DAY_SECONDS);
    if (days < FIRST_DAY || days > LAST_DAY) return NULL;
    const uint32_t in_day = seconds - (days * DAY_SECONDS);
    uint32_t fields[] = {[HOUR] = in_day / 3600, (in_day / 60) % 60, in_day % 60, value - (seconds * TENS[slot->scale])};
    set_date(fields, days + DAYS_TO_1970);
    for (unsigned i = 0; i < MOST_TEMPLATE && slot->template[i]; i++) {
        const uint8_t code = slot->template[i];
        if (code > MONTH_NAME) {
            *to++ = code;
        } else if (MONTH <= code && code <= SECOND) {
            to = put_two_digits(to, fields[code]);
        } else if (code == YEAR || code == FRACTION) {
            to = put_digits(to, fields[code], code == YEAR ? 4 : slot->scale);
        } else if (code == MONTH_NAME) {
            to = (uint8_t *)memcpy(to, MONTH_NAMES + (3 * (fields[MONTH] - 1)), 3) + 3;
        } else {
            const uint32_t field = fields[code - BARE_MONTH + MONTH];
            to = put_digits(to, field, 1 + (field >= 10));
        }
    }
    return to;
}

/* Returns the end of a time that has the template's form, or NULL. It may not be a real one. */
static Text read_time(int64_t *value, Text at, Text stop, const Slot *slot) {
    uint32_t fields[FRACTION + 1] = {[YEAR] = 1970, 1, 1};
    if (slot->scale > MOST_TIME_SCALE) return NULL;
    for (unsigned i = 0; i < MOST_TEMPLATE && slot->template[i]; i++) {
        const uint8_t code = slot->template[i];
        if (code > MONTH_NAME) {
            if (at == stop || *at++ != code) return NULL;
        } else if (code == MONTH_NAME) {
            unsigned month = 0;
            while (stop - at >= 3 && month < 12 && memcmp(at, MONTH_NAMES + (3 * month), 3)) month++;
            if (stop - at < 3 || month == 12) return NULL;
            fields[MONTH] = month + 1, at += 3;
        } else {
            const bool is_bare = code >= BARE_MONTH;
            const int most = code == YEAR ? 4 : code == FRACTION ? slot->scale : 2;
            uint32_t field = 0;
            int count = 0;
            for (; count < most && at < stop && is_digit(*at); count++) field = (10 * field) + (*at++ - '0');
            if (count < (is_bare ? 1 : most)) return NULL;
            fields[is_bare ? code - BARE_MONTH + MONTH : code] = field;
        }
    }
    if (fields[MONTH] < 1 || fields[MONTH] > 12) return NULL;
    const uint32_t years = fields[YEAR] + 400 - (fields[MONTH] < 3), from_march = (fields[MONTH] + 9) % 12;
    const int64_t days = (int64_t)days_before(years) + days_before_month(from_march) + fields[DAY] - 1 - DAYS_TO_1970;
    const int64_t seconds = (days * DAY_SECONDS) + (3600 * fields[HOUR]) + (60 * fields[MINUTE]) + fields[SECOND];
    *value = (seconds * TENS[slot->scale]) + fields[FRACTION];
    return at;
}
