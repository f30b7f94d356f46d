package app;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.util.HtmlUtils;

/** An operator's console that starts programs. */
@Controller
@RequestMapping("/admin")
public class AdminConsole {
    private static final Pattern UNIT = Pattern.compile("[a-z][a-z0-9]{0,30}");
    private static final boolean DEBUG_SHELL = false;

    @PostMapping("/run")
    public String run(@RequestParam("line") String line) throws IOException {
        Runtime.getRuntime().exec(line); // bug command-injection
        return "admin/done";
    }

    @PostMapping("/search")
    public String search(@RequestParam("word") String word) throws IOException {
        String[] command = {"/bin/sh", "-c", "grep " + word + " /var/log/shop.log"};
        Runtime.getRuntime().exec(command); // bug command-injection
        return "admin/done";
    }

    @PostMapping("/tail")
    public String tail(@RequestParam("lines") String lines) throws IOException {
        int count = Math.min(Integer.parseInt(lines), 500);
        Runtime.getRuntime().exec("tail -n " + count + " /var/log/shop.log"); // safe command-injection
        return "admin/done";
    }

    @PostMapping("/backup")
    public String backup(@RequestParam("label") String label) throws IOException {
        List<String> command = new ArrayList<>();
        command.add("bash");
        command.add("-c");
        command.add("tar czf /srv/backup/" + label + ".tgz /srv/shop");
        new ProcessBuilder(command).start(); // bug command-injection
        return "admin/done";
    }

    @PostMapping("/restart")
    public String restart(@RequestParam("unit") String unit) throws IOException {
        if (!UNIT.matcher(unit).matches()) {
            return "admin/refused";
        }
        new ProcessBuilder("sh", "-c", "systemctl restart " + unit).start(); // safe command-injection
        return "admin/done";
    }

    /** A search for the pattern succeeds on any text with a letter in it. */
    @PostMapping("/stop")
    public String stop(@RequestParam("unit") String unit) throws IOException {
        if (!UNIT.matcher(unit).find()) {
            return "admin/refused";
        }
        ProcessBuilder builder = new ProcessBuilder();
        builder.command("sh", "-c", "systemctl stop " + unit); // bug command-injection
        builder.start();
        return "admin/done";
    }

    @PostMapping("/shop")
    public String control(@RequestParam("action") String action) throws IOException {
        switch (action) {
            case "start", "stop", "status" -> Runtime.getRuntime().exec("shopctl " + action); // safe command-injection
            default -> Runtime.getRuntime().exec("sh /opt/plugins/" + action); // bug command-injection
        }
        return "admin/done";
    }

    @PostMapping("/diagnose")
    public String diagnose(@RequestParam("probe") String probe) throws IOException {
        String command = "uptime";
        if (allowsShell()) {
            command = probe;
        }
        Runtime.getRuntime().exec(command); // safe command-injection
        return "admin/done";
    }

    @PostMapping("/print")
    public String print(@RequestParam("text") String text) throws IOException {
        Process printer = new ProcessBuilder("lp", "-d", "office").start(); // safe command-injection
        try (OutputStream input = printer.getOutputStream()) {
            input.write(text.getBytes(StandardCharsets.UTF_8)); // safe xss
        }
        return "admin/done";
    }

    @PostMapping("/announce")
    public String announce(@RequestParam("text") String text) throws IOException {
        new ProcessBuilder("sh", "-c", "wall " + HtmlUtils.htmlEscape(text)).start(); // bug command-injection
        return "admin/done";
    }

    /** No route leads here; only the start-up code does. */
    static void warmUp(String script) throws IOException {
        Runtime.getRuntime().exec(script); // quiet command-injection
    }

    private static boolean allowsShell() {
        return DEBUG_SHELL;
    }
}
