package app;

import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.URL;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.client.RestTemplate;

/** Calls to other servers. */
@RestController
public class PartnerGateway {
    private static final String RATES = "https://rates.example/v2/";
    private static final Map<String, String> CARRIERS =
            Map.of("road", "https://road.example/track", "air", "https://air.example/track");

    public record Webhook(String target, String payload) {}

    private final RestTemplate rest;
    private final HttpClient client = HttpClient.newHttpClient();

    @Autowired
    public PartnerGateway(RestTemplate rest) {
        this.rest = rest;
    }

    @GetMapping("/preview")
    public int preview(@RequestParam("link") String link) throws IOException {
        URL url = new URL(link);
        try (InputStream in = url.openStream()) { // bug request-forgery
            return in.available();
        }
    }

    @GetMapping("/rates/{currency}")
    public int rate(@PathVariable("currency") String currency) throws IOException {
        return new URL(RATES + currency).openConnection().getContentLength(); // safe request-forgery
    }

    @GetMapping("/health")
    public int health(@RequestParam("node") String node) throws IOException {
        URL url = URI.create("https://" + node + "/health").toURL();
        return ((HttpURLConnection) url.openConnection()).getResponseCode(); // bug request-forgery
    }

    @GetMapping("/feed")
    public void feed(@RequestParam("address") String address) throws IOException, InterruptedException {
        if (address.startsWith("https://")) {
            HttpRequest request = HttpRequest.newBuilder(URI.create(address)).build(); // bug request-forgery
            client.send(request, HttpResponse.BodyHandlers.discarding());
        }
    }

    @GetMapping("/places")
    public void places(@RequestParam("town") String town) throws IOException, InterruptedException {
        URI uri = URI.create("https://maps.example/find?town=" + URLEncoder.encode(town, StandardCharsets.UTF_8));
        HttpRequest request = HttpRequest.newBuilder(uri).build(); // safe request-forgery
        client.send(request, HttpResponse.BodyHandlers.discarding());
    }

    @PostMapping("/webhooks/test")
    public void test(@RequestBody Webhook hook) {
        rest.postForObject(hook.target(), "ping", String.class); // bug request-forgery
        rest.postForObject("https://audit.example/hooks", hook.payload(), String.class); // safe request-forgery
    }

    @GetMapping("/stock")
    public void stock(@RequestParam("item") String item) {
        rest.getForObject("https://stock.example/items/{item}", String.class, item); // safe request-forgery
        rest.getForObject("https://stock.example" + item, String.class); // bug request-forgery
    }

    @GetMapping("/track")
    public void track(@RequestParam("carrier") String carrier) {
        String address = CARRIERS.get(carrier);
        if (address != null) {
            rest.getForObject(address, String.class); // safe request-forgery
        }
    }
}
