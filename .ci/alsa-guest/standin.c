/* standin MODEL LOG: a whole USB MIDI device, spoken as USB/IP to the guest's vhci-hcd, so that snd-usb-audio gives it
 * real port names and meets real back-pressure. It is in C to keep its pace in a guest that is twenty times too slow.
 *
 * Standard input takes a command a line:  plug | unplug | stall MILLISECONDS | clock BPM | send HEX
 * LOG gets a line for each message on the port that a show uses: its bytes in hex, and " CUT" if it was cut short. */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

typedef unsigned char byte;
#define PACKETS_A_SECOND 11000.0
#define BITMAP_REPLY_DELAY 0.068

static const struct model {
    const char *id, *product;
    int product_id, cable, family[2]; /* `cable` is the one that a show uses */
    int outs, ins;
    const char *out_names[4], *in_names[4];
} models[] = {
    {"lcxl3", "LCXL3 1", 0x148, 1, {0x48, 1}, 4, 2,
     {"MIDI In", "DAW In", "To DIN Out", "To DIN Out 2"}, {"MIDI Out", "DAW Out"}},
    {"launchpad-x", "Launchpad X", 0x103, 1, {3, 1}, 2, 2, {"LPX DAW In", "LPX MIDI In"}, {"LPX DAW Out", "LPX MIDI Out"}},
    {"synth", "Some Synth", 0x7777, 0, {0x7F, 0x7F}, 1, 1, {"MIDI 1"}, {"MIDI 1"}},
    {0},
}, *model;

static FILE *log_file;
static int usb = -1; /* the socket to the kernel, while it is plugged in */
static double free_at, bitmap_reply_at = INFINITY, pulse_at = INFINITY, pulse_gap;

static struct { /* all that an unplugging wipes */
    struct transfer { unsigned id; int length; byte data[512]; } reads[64], writes[64];
    int read_count, write_count, unsent_length, message_length, daw_mode;
    byte unsent[1 << 18], message[1 << 14];
} state;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

/* MIDI */

static void say(const byte *message, int length) {
    for (int at = 0; at < length && state.unsent_length < sizeof state.unsent; at += 3) {
        int size = length - at > 3 ? 3 : length - at, is_last = at + size == length;
        int kind = message[0] == 0xF0 ? 4 + size * is_last : message[0] < 0xF0 ? message[0] >> 4 : length == 1 ? 15 : length;
        byte *packet = memset(state.unsent + state.unsent_length, 0, 4);
        packet[0] = model->cable << 4 | kind;
        memcpy(packet + 1, message + at, size);
        state.unsent_length += 4;
    }
}

static void record(const byte *message, int length, const char *note) {
    for (int at = 0; at < length; at++) {
        putc_unlocked("0123456789abcdef"[message[at] >> 4], log_file);
        putc_unlocked("0123456789abcdef"[message[at] & 15], log_file);
    }
    fprintf(log_file, "%s\n", note);
}

static void hear(const byte *message, int length) {
    int xl3_command = length > 7 && !memcmp(message, "\xf0\x00\x20\x29\x02\x15", 6) ? message[6] : -1;
    record(message, length, "");
    if (length == 6 && !memcmp(message, "\xf0\x7e\x7f\x06\x01", 5))
        say((byte[]){0xF0, 0x7E, 0, 6, 2, 0, 0x20, 0x29, model->family[0], model->family[1], 0, 1, 1, 2, 12, 27, 0xF7}, 17);
    else if (xl3_command == 2) {
        state.daw_mode = message[7];
        say(message, length);
    } else if (state.daw_mode && (message[0] == 0xB6 || message[0] == 0xB7) && message[1] == 0x1E)
        say((byte[]){0xB6, 0x1E, message[0] == 0xB6 ? message[2] : 1}, 3);
    else if (state.daw_mode && xl3_command == 9 && length == 1225 && bitmap_reply_at == INFINITY)
        bitmap_reply_at = now() + BITMAP_REPLY_DELAY;
}

static void take_byte(byte next) {
    if (next >= 0xF8) return hear(&next, 1);
    if (next & 0x80 && next != 0xF7 && state.message_length) {
        record(state.message, state.message_length, " CUT");
        state.message_length = 0;
    }
    if (state.message_length < sizeof state.message) state.message[state.message_length++] = next;
    byte status = state.message[0];
    int whole = status < 0x80 || status == 0xF0 ? 0 : (status & 0xE0) == 0xC0 || status == 0xF1 || status == 0xF3 ? 2 : 3;
    if (next == 0xF7 || state.message_length == whole) {
        hear(state.message, state.message_length);
        state.message_length = 0;
    }
}

/* USB */

#define PUT(...) { byte part[] = {__VA_ARGS__}; memcpy(out + length, part, sizeof part); length += sizeof part; }
enum { MAKER = 1, PRODUCT, FIRST_OUT_NAME = 10, FIRST_IN_NAME = 20 }; /* the indices of its strings */

static int configuration(byte *out) {
    int length = 0;
    PUT(9, 2, 0, 0, 2, 1, 0, 0x80, 250);
    PUT(9, 4, 0, 0, 0, 1, 1, 0, 0, 9, 0x24, 1, 0, 1, 9, 0, 1, 1); /* an audio control interface */
    PUT(9, 4, 1, 0, 2, 1, 3, 0, 0);                               /* and one that streams MIDI */
    int streaming = length;
    PUT(7, 0x24, 1, 0, 1, 0, 0);
    for (int n = 0; n < model->outs; n++) PUT(6, 0x24, 2, 1, 1 + n, FIRST_OUT_NAME + n, 9, 0x24, 3, 2, 11 + n, 1, 1 + n, 1, 0);
    for (int n = 0; n < model->ins; n++) PUT(6, 0x24, 2, 2, 21 + n, 0, 9, 0x24, 3, 1, 31 + n, 1, 21 + n, 1, FIRST_IN_NAME + n);
    PUT(9, 5, 0x01, 2, 64, 0, 0, 0, 0, 4 + model->outs, 0x25, 1, model->outs); /* each endpoint, and its jacks */
    for (int n = 0; n < model->outs; n++) PUT(1 + n);
    PUT(9, 5, 0x81, 2, 64, 0, 0, 0, 0, 4 + model->ins, 0x25, 1, model->ins);
    for (int n = 0; n < model->ins; n++) PUT(31 + n);
    out[streaming + 5] = length - streaming;
    out[2] = length;
    out[3] = length >> 8;
    return length;
}

/* The answer to a control request. Returns its length, or -1 to refuse. */
static int describe(const byte *setup, byte *out) {
    int length = 0, index = setup[2], kind = setup[1] == 6 ? setup[3] : 0;
    if (setup[1] == 0) PUT(0, 0)
    else if (kind == 1) PUT(18, 1, 0, 2, 0, 0, 0, 64, 0x35, 0x12, model->product_id, model->product_id >> 8, 0, 2, MAKER, PRODUCT, 0, 1)
    else if (kind == 2) return configuration(out);
    else if (kind == 3 && !index) PUT(4, 3, 9, 4)
    else if (kind == 3) {
        const char *text = index == MAKER ? "Focusrite - Novation" : index == PRODUCT ? model->product
            : index >= FIRST_IN_NAME ? model->in_names[index - FIRST_IN_NAME] : model->out_names[index - FIRST_OUT_NAME];
        PUT(2 + 2 * strlen(text), 3);
        while (*text) PUT(*text++, 0);
    } else return -1;
    return length;
}

enum { UNLINK = 2, COMPLETED, UNLINKED, HEADER = 48 };

static void reply(int command, unsigned id, int status, int length, const byte *data) {
    unsigned packet[12 + 256] = {htonl(command), id, 0, 0, 0, htonl(status), htonl(length)};
    if (data) memcpy(packet + 12, data, length);
    send(usb, packet, HEADER + (data ? length : 0), MSG_NOSIGNAL);
}

static int forget(struct transfer *transfers, int *count, unsigned id) {
    for (int n = 0; n < *count; n++)
        if (transfers[n].id == id) {
            memmove(transfers + n, transfers + n + 1, (--*count - n) * sizeof *transfers);
            return 1;
        }
    return 0;
}

static void unplug(void) {
    if (usb >= 0) close(usb);
    usb = -1;
    memset(&state, 0, sizeof state);
    free_at = 0;
    bitmap_reply_at = INFINITY;
}

static void plug(void) {
    int ends[2];
    socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
    for (int port = 0; port < 8 && usb < 0; port++) {
        int attach = open("/sys/devices/platform/vhci_hcd.0/attach", O_WRONLY);
        if (dprintf(attach, "%d %d %d 2", port, ends[1], 0x10002 + port) > 0) usb = ends[0];
        close(attach);
    }
    close(ends[1]);
}

static void take_request(void) {
    unsigned header[12];
    byte data[1024];
    if (recv(usb, header, HEADER, MSG_WAITALL) != HEADER) return unplug();
    unsigned id = header[1];
    int is_read = ntohl(header[3]), endpoint = ntohl(header[4]), length = ntohl(header[6]);
    if (ntohl(header[0]) == UNLINK) {
        int found = forget(state.reads, &state.read_count, header[5]) || forget(state.writes, &state.write_count, header[5]);
        return reply(UNLINKED, id, found ? -ECONNRESET : 0, 0, NULL);
    }
    if (!is_read && length) recv(usb, data, length, MSG_WAITALL);
    if (endpoint && is_read)
        state.reads[state.read_count++].id = id;
    else if (endpoint) {
        if (!state.write_count && free_at < now()) free_at = now();
        state.writes[state.write_count] = (struct transfer){id, length};
        memcpy(state.writes[state.write_count++].data, data, length);
    } else if (!is_read)
        reply(COMPLETED, id, 0, length, NULL);
    else {
        int size = describe((byte *)(header + 10), data);
        reply(COMPLETED, id, size < 0 ? -EPIPE : 0, size < 0 ? 0 : size < length ? size : length, data);
    }
}

static void finish_transfers(void) {
    static const int sizes[16] = {0, 0, 2, 3, 3, 1, 2, 3, 3, 3, 3, 3, 2, 2, 3, 1}; /* by a packet's kind */
    while (state.write_count && now() >= free_at) {
        struct transfer *write = state.writes;
        for (byte *packet = write->data; packet < write->data + write->length; packet += 4)
            for (int n = 0; n < sizes[packet[0] & 15] && packet[0] >> 4 == model->cable; n++) take_byte(packet[1 + n]);
        free_at += write->length / 4 / PACKETS_A_SECOND;
        reply(COMPLETED, write->id, 0, write->length, NULL);
        forget(state.writes, &state.write_count, write->id);
    }
    while (state.read_count && state.unsent_length) {
        int length = state.unsent_length < 64 ? state.unsent_length : 64;
        reply(COMPLETED, state.reads->id, 0, length, state.unsent);
        memmove(state.unsent, state.unsent + length, state.unsent_length -= length);
        forget(state.reads, &state.read_count, state.reads->id);
    }
}

/* The test's commands. Returns 0 when there are no more. */
static int take_command(void) {
    char line[256];
    byte message[100];
    double number;
    int length = 0;
    if (!fgets(line, sizeof line, stdin)) return 0;
    if (!strcmp(line, "plug\n")) plug();
    else if (!strcmp(line, "unplug\n")) unplug();
    else if (sscanf(line, "stall %lf", &number)) free_at = now() + number / 1000;
    else if (sscanf(line, "clock %lf", &number)) pulse_gap = 2.5 / number, pulse_at = now();
    else if (!strncmp(line, "send ", 5)) {
        while (length < sizeof message && sscanf(line + 5 + 2 * length, "%2hhx", message + length) == 1) length++;
        say(message, length);
    }
    return 1;
}

static double sooner(double a, double b) { return a < b ? a : b; }

int main(int count, char **arguments) {
    if (count != 3 || !(log_file = fopen(arguments[2], "a"))) return 2;
    for (model = models; strcmp(model->id, arguments[1]);)
        if (!(++model)->id) return 2;
    setvbuf(stdin, NULL, _IONBF, 0); /* so that poll sees every line that is left */
    plug();
    for (;;) {
        if (now() >= bitmap_reply_at) {
            bitmap_reply_at = INFINITY;
            say((const byte *)"\xf0\x00\x20\x29\x02\x15\x09\xf7", 8);
        }
        for (; now() >= pulse_at; pulse_at += pulse_gap) say((const byte *)"\xf8", 1);
        finish_transfers();
        fflush(log_file);
        double wait = sooner(sooner(sooner(bitmap_reply_at, pulse_at), state.write_count ? free_at : INFINITY) - now(), 0.9);
        struct pollfd inputs[] = {{usb, POLLIN}, {STDIN_FILENO, POLLIN}};
        ppoll(inputs, 2, &(struct timespec){0, wait < 0 ? 0 : wait * 1e9}, NULL);
        if (inputs[0].revents) take_request();
        if (inputs[1].revents && !take_command()) return 0;
    }
}
