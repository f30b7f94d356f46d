package app;

import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.QueryParam;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.UUID;

/** Invoices, over the Jakarta edition of JAX-RS. */
@Path("/invoices")
public class InvoiceResource {
    private static final String ARCHIVE = "/srv/shop/invoices";

    @GET
    public long size(@QueryParam("file") String file) throws IOException {
        return Files.readAllBytes(Paths.get(ARCHIVE, file)).length; // bug path-traversal
    }

    @GET
    @Path("/by-id")
    public long sizeById(@QueryParam("id") UUID id) throws IOException {
        return Files.readAllBytes(Paths.get(ARCHIVE, id + ".pdf")).length; // safe path-traversal
    }
}
